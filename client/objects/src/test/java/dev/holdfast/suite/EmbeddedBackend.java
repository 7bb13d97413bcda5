package dev.holdfast.suite;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.format.NameOwner;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.xodus.XodusStorage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;

/** An engine in this process, on a temporary directory. Thread-safe. */
public final class EmbeddedBackend implements Backend {
  /** Makes one for each test. */
  public static final class Source extends Backends {
    @Override
    protected Backend create(ExtensionContext context) throws IOException {
      return new EmbeddedBackend(Files.createTempDirectory("holdfast"));
    }
  }

  private final Path directory;
  private Engine engine;

  private EmbeddedBackend(Path directory) {
    this.directory = directory;
  }

  @Override
  public ObjectService connect() {
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(),
            new Class<?>[] {ObjectService.class, NameOwner.class},
            (proxy, method, arguments) ->
                method.getName().equals("close") ? null : Wire.call(engine(), method, arguments));
  }

  @Override
  public Holdfast open(Options options) {
    stop();
    return Holdfast.open(directory, options);
  }

  @Override
  public List<String> handOver() {
    stop();
    return List.of(directory.toString());
  }

  @Override
  public long collect() {
    return engine().collector().collect().join().reclaimed();
  }

  @Override
  public Verification verify() {
    return engine().verify();
  }

  @Override
  public void restart() {
    stop();
  }

  @Override
  public void close() {
    stop();
    try (Stream<Path> files = Files.walk(directory)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private synchronized Engine engine() {
    if (engine == null) {
      engine = Engine.open(XodusStorage.open(directory), ServiceInfo.DEFAULT_PARTITION_SIZE);
      engine.collector().configure(CollectorSettings::automaticOff);
    }
    return engine;
  }

  private synchronized void stop() {
    if (engine != null) {
      engine.close();
      engine = null;
    }
  }
}
