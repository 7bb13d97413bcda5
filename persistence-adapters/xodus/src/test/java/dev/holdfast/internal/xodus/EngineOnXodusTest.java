package dev.holdfast.internal.xodus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.EngineDurabilityContract;
import dev.holdfast.internal.conformance.FileSyncs;
import dev.holdfast.internal.conformance.StorageOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EngineOnXodusTest extends EngineDurabilityContract {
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

  @Test
  void acknowledgedCommitOutlastsAPowerCut(@TempDir Path copies) {
    WatchedDisk disk = new WatchedDisk();
    try (ObjectStore store = Engine.open(XodusStorage.open(directory, disk), 64)) {
      for (int i = 0; i < 5; i++) {
        store.commit(ChangeSet.builder().root("n", Value.of(i)).build());
        Path copy = disk.afterPowerCut(copies);
        try (ObjectStore survivor = Engine.open(XodusStorage.open(copy), 64)) {
          assertThat(survivor.fetch(FetchRequest.of(0)).objects().get(0).fields())
              .containsEntry("n", Value.of(i));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 1, 2, 3, 4, 5, 6, 7})
  void survivesTheSimulator(long seed) {
    EngineSimulation.silenceEngineWarnings();
    new EngineSimulation(seed, () -> XodusStorage.open(directory), CollectorTables::new).run();
  }

  public static final class Opener implements StorageOpener {
    @Override
    public PersistenceManager open(String location) {
      return XodusStorage.open(Path.of(location));
    }
  }
}
