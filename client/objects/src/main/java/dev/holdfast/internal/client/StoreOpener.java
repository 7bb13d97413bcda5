package dev.holdfast.internal.client;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Replica;
import dev.holdfast.internal.client.collections.ProgramOrder;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.merging.ProgramModel;
import dev.holdfast.internal.client.offline.ReplicaNumbering;
import dev.holdfast.internal.client.offline.ReplicaSteering;
import dev.holdfast.internal.client.scan.UnenhancedModules;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.backup.Salvage;
import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.Sync;
import dev.holdfast.internal.protocol.file.BackupFiles;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.xodus.XodusStorage;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Opens each kind of store, with its storage, its connections and its mapping. */
public final class StoreOpener {
  /** An embedded store writes its disk reserve only once the program's disk has less free space. */
  private static final long RESERVE_BELOW_BYTES = 1L << 30;

  /** The heap that a replica's merge may take before it goes on on disk. */
  private static final int MERGE_BYTES =
      (int) Math.min(Runtime.getRuntime().maxMemory() / 32, 64 << 20);

  private StoreOpener() {}

  public static Holdfast open(Path directory, Options options) {
    return ClientFailures.translating(() -> over(embed(directory), options));
  }

  /** Opens the engine of the embedded store in a directory. */
  public static Engine embed(Path directory) {
    quietenSlf4j();
    PersistenceManager storage = XodusStorage.open(directory);
    return Engine.embed(DiskReserve.in(directory, RESERVE_BELOW_BYTES).guard(storage));
  }

  public static void restore(Path backup, Path directory) {
    quietenSlf4j();
    NewDirectory.fill(
        directory,
        empty -> {
          try (InputStream file = Files.newInputStream(backup)) {
            BackupFiles.unpack(file, content -> Engine.restore(content, empty));
            return true;
          }
        });
  }

  public static List<String> salvage(Path damaged, Path directory) {
    quietenSlf4j();
    if (NewDirectory.isUnused(damaged)) {
      throw new HoldfastException("there is no store in " + damaged);
    }
    return NewDirectory.fill(
        directory,
        empty -> {
          try (PersistenceManager storage = XodusStorage.open(damaged)) {
            return new Salvage(storage, () -> {}).into(empty).problems();
          }
        });
  }

  public static Holdfast connect(List<URI> service, String token, Options options) {
    try {
      NetworkMeter meter = new NetworkMeter();
      HttpObjectService remote = remote(service, token, options, meter);
      return closingOnFailure(
          remote,
          () -> {
            Mapping mapping = mappingOf(options);
            Session session =
                new Session(
                    remote,
                    options,
                    options.lease(),
                    IdNumbering.SAME,
                    HttpPeerAccess.of(remote, options));
            meter.showIn(session.steering().engine());
            return new WorkspaceStore(start(session), mapping, () -> remote.collect().reclaimed());
          });
    } catch (StoreException e) {
      throw withAdviceOnUrl(service, e);
    }
  }

  public static Replica replica(List<URI> service, String token, Path directory, Options options) {
    quietenSlf4j();
    try {
      NetworkMeter meter = new NetworkMeter();
      HttpObjectService remote = remote(service, token, options, meter);
      return replica(
          remote,
          service.get(0).toString(),
          new UninterruptedStorage(closingOnFailure(remote, () -> XodusStorage.open(directory))),
          options,
          meter);
    } catch (StoreException e) {
      throw withAdviceOnUrl(service, e);
    }
  }

  /** Opens a replica that owns its connection and storage. {@code home} is the server's URL. */
  public static Replica replica(
      ObjectService server,
      String home,
      PersistenceManager storage,
      Options options,
      NetworkMeter meter) {
    Mapping mapping;
    try {
      mapping = mappingOf(options);
    } catch (RuntimeException e) {
      try (storage;
          server) {
        throw e;
      }
    }
    ReplicaNumbering numbering = new ReplicaNumbering();
    OfflineReplica replica =
        OfflineReplica.open(
            storage,
            server,
            new Sync.Settings(
                home,
                options.name(),
                options.offlineLease(),
                options.replicaBytes(),
                options.modelVersion(),
                MERGE_BYTES),
            new MergeSettings(
                new CollectionMerger(
                    new ProgramOrder(mapping, numbering::shown), new SecureRandom()),
                options.resolver(),
                new ProgramModel(mapping, numbering::shown)),
            RuntimeEnvironment.system());
    numbering.follow(replica);
    return closingOnFailure(
        replica.service(),
        () -> {
          syncIfNew(replica);
          // No patience is needed: the replica is local, and fails at once if it needs the server.
          Session session =
              new Session(
                  replica.service(),
                  options.withPatience(Duration.ZERO),
                  Limits.REPLICA_LEASE,
                  numbering);
          meter.showIn(session.steering().engine());
          ReplicaSteering.attach(replica, session.steering());
          return new ReplicaStore(start(session), mapping, replica, options.patience());
        });
  }

  /** Opens a store that owns an engine, and is its only client. */
  public static Holdfast over(ObjectStore engine, Options options) {
    return closingOnFailure(
        engine,
        () -> {
          // A killed program leaves registrations, which would keep all garbage until they expire.
          engine.replicas().forEach(replica -> engine.deregister(replica.id()));
          Mapping mapping = mappingOf(options);
          options.history().ifPresent(engine.history()::keep);
          Session session = new Session(engine, options, Limits.REPLICA_LEASE, IdNumbering.SAME);
          return new EmbeddedStore(start(session), mapping, engine, () -> collect(engine));
        });
  }

  /** Opens a store that owns a service. */
  public static Holdfast over(
      ObjectService service, Options options, Duration lease, LongSupplier collector) {
    return closingOnFailure(
        service,
        () -> {
          Mapping mapping = mappingOf(options);
          Session session = new Session(service, options, lease, IdNumbering.SAME);
          return new WorkspaceStore(start(session), mapping, collector);
        });
  }

  private static Mapping mappingOf(Options options) {
    UnenhancedModules.warn();
    return new Mapping(options);
  }

  private static Session start(Session session) {
    try {
      session.steering().engine().start();
    } catch (RuntimeException | Error e) {
      try (session) {
        throw e;
      }
    }
    return session;
  }

  /** Syncs a new replica, so that a wrong token or name shows at once and the roots are there. */
  private static void syncIfNew(OfflineReplica replica) {
    try {
      if (!replica.hasSynced()) {
        replica.sync();
      }
    } catch (StoreException e) {
      // An outdated program may still read, and its status tells it to update.
      if (e.code() != ErrorCode.OUTDATED) {
        e.rethrowUnless(ErrorCode.UNAVAILABLE);
      }
    }
  }

  private static HttpObjectService remote(
      List<URI> service, String token, Options options, NetworkMeter meter) {
    return new HttpObjectService(
        service.stream().map(url -> new HttpTransport(url, token, Timeouts.DEFAULT)).toList(),
        HttpPeerAccess.transports(options),
        meter);
  }

  /** The URL's form is checked only after a failure, since a proxy may use any path. */
  private static HoldfastException withAdviceOnUrl(List<URI> service, StoreException failure) {
    if (service.stream()
        .allMatch(url -> String.valueOf(url.getPath()).matches(".*/api/v1/services/[^/]+/?"))) {
      return ClientFailures.translate(failure);
    }
    return new HoldfastException(
        failure.getMessage()
            + "; a service's URL has the form http://HOST:PORT/api/v1/services/NAME",
        failure);
  }

  /**
   * Xodus logs through SLF4J, which complains on standard error if the program has no provider.
   * Shipping a provider would clash with the programs that have their own.
   */
  private static void quietenSlf4j() {
    if (StoreOpener.class.getResource("/META-INF/services/org.slf4j.spi.SLF4JServiceProvider")
        == null) {
      System.getProperties().putIfAbsent("slf4j.internal.verbosity", "ERROR");
    }
  }

  private static long collect(ObjectStore engine) {
    try {
      return engine.collector().collect().join().reclaimed();
    } catch (CompletionException e) {
      throw RuntimeEnvironment.failure(e);
    }
  }

  private static <T> T closingOnFailure(ObjectService service, Supplier<T> opener) {
    try {
      return opener.get();
    } catch (RuntimeException | Error e) {
      try (service) {
        throw e;
      }
    }
  }
}
