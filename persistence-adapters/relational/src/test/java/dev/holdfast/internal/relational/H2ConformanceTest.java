package dev.holdfast.internal.relational;

import dev.holdfast.internal.conformance.PersistenceManagerContract;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class H2ConformanceTest extends PersistenceManagerContract {
  @TempDir Path directory;
  private WatchedDisk disk;

  @Override
  protected PersistenceManager open() {
    if (disk == null) {
      disk = new WatchedDisk(directory);
    }
    return disk.open();
  }

  @Override
  protected void failNextWrite() {
    // The first is of the chunk's body, and the second of the block that makes it count.
    disk.failSync(2);
  }
}
