package dev.holdfast.internal.xodus;

import dev.holdfast.internal.conformance.PersistenceManagerContract;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class XodusConformanceTest extends PersistenceManagerContract {
  private final WatchedDisk disk = new WatchedDisk();
  @TempDir Path directory;

  @Override
  protected PersistenceManager open() {
    return XodusStorage.open(directory, disk);
  }

  @Override
  protected void failNextWrite() {
    disk.failNextSync();
  }
}
