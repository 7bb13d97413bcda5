package dev.holdfast.internal.relational;

import dev.holdfast.internal.conformance.EngineDurabilityContract;
import dev.holdfast.internal.conformance.FileSyncs;
import dev.holdfast.internal.conformance.StorageOpener;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.io.TempDir;

class EngineOnH2Test extends EngineDurabilityContract {
  @TempDir Path directory;

  @Override
  protected StorageOpener opener() {
    return new Opener();
  }

  @Override
  protected String location() {
    return directory.toString();
  }

  @Override
  protected List<Long> syncsDuring(int times, IntConsumer step) throws IOException {
    return FileSyncs.during(directory, times, step);
  }

  public static final class Opener implements StorageOpener {
    @Override
    public PersistenceManager open(String location) {
      return H2Storage.open(Path.of(location));
    }
  }
}
