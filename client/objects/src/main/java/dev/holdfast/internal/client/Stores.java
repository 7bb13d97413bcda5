package dev.holdfast.internal.client;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.Mappings;
import dev.holdfast.internal.client.session.Failures;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.state.Surroundings;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.store.Limits;
import dev.holdfast.store.ObjectService;
import dev.holdfast.store.ObjectStore;
import dev.holdfast.store.StoreException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Opens stores. */
public final class Stores {
  private Stores() {}

  public static Holdfast open(Path directory, Options options) {
    quietenSlf4j();
    return Failures.translating(() -> over(Engine.embed(XodusStorage.open(directory)), options));
  }

  public static Holdfast connect(URI service, String token, Options options) {
    try {
      HttpObjectService remote = new HttpObjectService(service, token);
      return over(remote, options, options.lease(), () -> remote.collect().reclaimed());
    } catch (StoreException e) {
      // Only now, since a proxy may serve it under any path.
      if (String.valueOf(service.getPath()).matches(".*/api/v1/services/[^/]+/?")) {
        throw Failures.translate(e);
      }
      throw new HoldfastException(
          e.getMessage() + "; a service's URL has the form http://HOST:PORT/api/v1/services/NAME",
          e);
    }
  }

  /** A store that owns an engine, and is its only client. */
  public static Holdfast over(ObjectStore engine, Options options) {
    return closingOnFailure(
        engine,
        () -> {
          // Left by a program that was killed. They would keep all garbage until their leases end.
          engine.replicas().forEach(replica -> engine.deregister(replica.id()));
          return over(engine, options, Limits.REPLICA_LEASE, () -> collect(engine));
        });
  }

  /** A store that owns a service. */
  public static Holdfast over(
      ObjectService service, Options options, Duration lease, LongSupplier collector) {
    return closingOnFailure(
        service,
        () -> {
          Mapping mapping = Mappings.of(options);
          return new WorkspaceStore(new Session(service, options, lease), mapping, collector);
        });
  }

  /**
   * Xodus logs through SLF4J, which complains on standard error if the program has no provider. To
   * bring one would clash with the programs that do.
   */
  private static void quietenSlf4j() {
    if (Stores.class.getResource("/META-INF/services/org.slf4j.spi.SLF4JServiceProvider") == null) {
      System.getProperties().putIfAbsent("slf4j.internal.verbosity", "ERROR");
    }
  }

  private static long collect(ObjectStore engine) {
    try {
      return engine.collector().collect().join().reclaimed();
    } catch (CompletionException e) {
      throw Surroundings.failure(e);
    }
  }

  private static Holdfast closingOnFailure(ObjectService service, Supplier<Holdfast> opener) {
    try {
      return opener.get();
    } catch (RuntimeException | Error e) {
      try (service) {
        throw e;
      }
    }
  }
}
