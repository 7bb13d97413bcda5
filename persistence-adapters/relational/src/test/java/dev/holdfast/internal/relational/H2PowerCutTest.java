package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(600)
class H2PowerCutTest {
  private static final int CUTS_PER_THOUSAND_SYNCS = Integer.getInteger("cuts", 50);

  @TempDir Path directory;
  @TempDir Path survivor;

  private final List<WriteBatch> batches = new ArrayList<>();
  private int acknowledged;

  @Test
  void cutAtAnySyncLeavesEveryAcknowledgedBatchAndNoPartOfAnother() throws IOException {
    Random random = new Random(Long.getLong("seed", 1));
    Random cutting = new Random(2);
    List<Throwable> problems = new ArrayList<>();
    AtomicInteger cuts = new AtomicInteger();
    try (WatchedDisk disk = new WatchedDisk(directory)) {
      disk.open().close();
      disk.beforeEachSync(
          () -> {
            if (cutting.nextInt(1_000) < CUTS_PER_THOUSAND_SYNCS) {
              cuts.incrementAndGet();
              try {
                check(disk.afterPowerCut(cutting));
              } catch (AssertionError | RuntimeException e) {
                // Thrown from here, H2 would take it for a fault of the disk.
                problems.add(e);
              }
            }
          });
      for (int life = 0; life < 3; life++) {
        try (H2Storage storage = disk.open()) {
          for (int step = 1; step <= 100; step++) {
            write(storage, next(random));
            if (step == 70) {
              storage.compact();
            }
          }
          check(disk.synced());
        }
      }
    }
    assertThat(problems).as("of %s cuts", cuts).isEmpty();
    assertThat(cuts).hasValueGreaterThan(20);
  }

  /** H2 by itself forgets the first commit that goes into space that was used before. */
  @Test
  void everySmallCommitIsFoundAfterACrash() throws IOException {
    try (WatchedDisk disk = new WatchedDisk(directory)) {
      disk.beforeEachSync(() -> {});
      try (H2Storage storage = disk.open()) {
        for (int number = 1; number <= 40; number++) {
          write(storage, Batches.numbered(number));
          check(disk.synced());
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void whatIsReadAfterAFailedSyncAndRecoveryIsDurable(int failingSync) throws IOException {
    try (WatchedDisk disk = new WatchedDisk(directory)) {
      disk.beforeEachSync(() -> {});
      try (H2Storage storage = disk.open()) {
        Random random = new Random(3);
        for (int step = 0; step < 40; step++) {
          write(storage, next(random));
        }
        disk.failSync(failingSync);
        assertFails(
            ErrorCode.UNAVAILABLE,
            () -> IntStream.range(0, 2).forEach(i -> write(storage, next(random))));
        storage.recover();
        acknowledged = (int) Batches.number(storage);
        batches.subList(acknowledged, batches.size()).clear();
        check(disk.synced());
        write(storage, next(random));
        check(disk.synced());
      }
    }
  }

  private WriteBatch next(Random random) {
    WriteBatch batch = Batches.numbered(batches.size() + 1);
    int count = random.nextInt(10) == 0 ? 150 : random.nextInt(4);
    long first = 1_000 + random.nextInt(400);
    for (long id = first; id < first + count; id++) {
      if (first % 4 == 0) {
        batch.deleteRecord(id);
      } else {
        batch.putRecord(id, StorageModel.bytes(random.nextLong(), 1 + random.nextInt(1_500)));
      }
    }
    return batch;
  }

  private void write(PersistenceManager storage, WriteBatch batch) {
    batches.add(batch);
    storage.write(batch);
    acknowledged = batches.size();
  }

  private void check(byte[] file) {
    try {
      Files.write(survivor.resolve("store.mv.db"), file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    try (WatchedDisk disk = new WatchedDisk(survivor);
        H2Storage storage = disk.open()) {
      int found = storage.readEntry("number") == null ? 0 : (int) Batches.number(storage);
      assertThat(found).as("batches found").isBetween(acknowledged, batches.size());
      StorageModel model = new StorageModel();
      batches.subList(0, found).forEach(model::apply);
      model.check(storage);
    }
  }
}
