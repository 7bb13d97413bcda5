package dev.holdfast.internal.xodus;

import static dev.holdfast.internal.conformance.StorageModel.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.conformance.FileSyncs;
import dev.holdfast.internal.conformance.RandomBatches;
import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DurabilityTest {
  private final WatchedDisk disk = new WatchedDisk();
  private final StorageModel model = new StorageModel();
  @TempDir Path directory;
  @TempDir Path copies;

  @Test
  void everyWriteIsSyncedBeforeItReturnsEvenOnAnInterruptedThread() throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory)) {
      List<Long> syncs =
          FileSyncs.during(
              directory,
              20,
              id -> {
                if (id % 2 == 0) {
                  Thread.currentThread().interrupt();
                }
                storage.write(record(id, 90));
                assertThat(Thread.interrupted()).isEqualTo(id % 2 == 0);
              });
      assertThat(syncs).hasSize(20).containsOnly(1L);
    }
  }

  @Test
  void interruptDuringASyncFailsTheWrite() {
    AtomicBoolean interrupt = new AtomicBoolean();
    DiskCalls interrupted =
        new DiskCalls() {
          @Override
          void sync(Path path, FileChannel channel) throws IOException {
            if (interrupt.getAndSet(false)) {
              Thread.currentThread().interrupt();
              channel.force(false);
            }
            super.sync(path, channel);
          }
        };
    try (XodusStorage storage = XodusStorage.open(directory, interrupted)) {
      interrupt.set(true);
      assertThatThrownBy(() -> storage.write(record(1, 90))).isInstanceOf(StorageException.class);
      storage.recover();
      assertThat(Thread.interrupted()).isTrue();
      storage.write(model.apply(record(2, 90)));
      model.check(storage);
    }
  }

  @Test
  void powerCutKeepsEveryWriteAlsoInLaterLogFiles() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      for (int id = 0; id < 12; id++) {
        storage.write(model.apply(record(id, id % 2 == 0 ? 90 : 900_000)));
        checkAfterPowerCut();
      }
      assertThat(storage.sizeBytes()).isGreaterThan(2L * XodusDatabase.FILE_BYTES);
    }
  }

  @Test
  void powerCutAtAnyPointOfCompactionLosesNothing() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      writeGarbage(storage);
      AtomicInteger calls = new AtomicInteger();
      disk.beforeEachCall(
          () -> {
            if (calls.incrementAndGet() % 7 == 0) {
              checkAfterPowerCut();
            }
          });
      while (storage.compact()) {
        checkAfterPowerCut();
      }
      checkAfterPowerCut();
      assertThat(calls).hasValueGreaterThan(7);
      assertThat(storage.sizeBytes()).isLessThan(200_000);
    }
  }

  @Test
  void failingEachCallOfAWriteInTurnLeavesItAbsent() {
    int failures = 0;
    for (int nth = 1; ; nth++) {
      StorageModel expected = new StorageModel();
      try (XodusStorage storage = XodusStorage.open(directory.resolve("s" + nth), disk)) {
        // The batch that fails straddles two log files.
        storage.write(expected.apply(record(1, XodusDatabase.FILE_BYTES - 70_000)));
        WriteBatch batch = record(2, 150_000).putEntry("key", bytes(3, 9));
        disk.failCall(nth);
        try {
          storage.write(batch);
          expected.apply(batch);
        } catch (StorageException e) {
          assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE);
          failures++;
          storage.recover();
        }
        checkAfterPowerCut(expected);
        if (disk.hasFailurePending()) {
          break;
        }
        storage.write(expected.apply(record(3, 90)));
        expected.check(storage);
        checkAfterPowerCut(expected);
      }
    }
    assertThat(failures).isGreaterThan(4);
  }

  @Test
  void failedCompactionNeedsNoRecoveryAndLosesNothing() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      writeGarbage(storage);
      int failures = 0;
      boolean more = true;
      for (int nth = 1; more; nth++) {
        disk.failCall(nth);
        try {
          more = storage.compact();
        } catch (StorageException e) {
          failures++;
        }
        disk.heal();
        model.check(storage);
      }
      assertThat(failures).isGreaterThan(4);
      assertThat(storage.sizeBytes()).isLessThan(200_000);
      checkAfterPowerCut();
    }
  }

  @Test
  void fullDiskIsReportedStaysReadableAndWorksOnceSpaceIsBack() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(model.apply(record(1, 90)));
      disk.fill();
      for (int length : new int[] {90, 500_000}) {
        assertThat(
                catchThrowableOfType(
                    StorageException.class, () -> storage.write(record(2, length))))
            .hasMessageContaining("is full")
            .returns(ErrorCode.STORAGE_FULL, StorageException::code);
        model.check(storage);
        storage.recover();
        model.check(storage);
      }
    }
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      model.check(storage);
      disk.heal();
      storage.write(model.apply(record(3, 90)));
      checkAfterPowerCut();
    }
  }

  @Test
  void scanThatAFailedWriteOvertakesDeliversEachRecordOnce() throws Exception {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(record(1, 90).putRecord(2, bytes(2, 1000)));
      disk.fill();
      Thread writer = new Thread(() -> assertThatThrownBy(() -> storage.write(record(3, 500_000))));
      List<Long> seen = new ArrayList<>();
      storage.scanRecords(
          0,
          9,
          (id, record) -> {
            if (seen.isEmpty()) {
              // The writer parks only once it has failed, to wait for this reader.
              writer.start();
              while (writer.isAlive() && writer.getState() != Thread.State.WAITING) {
                Thread.yield();
              }
            }
            return seen.add(id);
          });
      writer.join();
      assertThat(seen).containsExactly(1L, 2L);
    }
  }

  @Test
  void failedRecoveryCanBeRepeated() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(model.apply(record(1, 90)));
      disk.beforeEachCall(disk::failNextSync);
      assertThatThrownBy(() -> storage.write(record(2, 90))).isInstanceOf(StorageException.class);
      assertThatThrownBy(storage::recover).isInstanceOf(StorageException.class);
      assertThatThrownBy(() -> storage.readEntry("a")).hasMessageContaining("Input/output error");
      disk.beforeEachCall(() -> {});
      storage.recover();
      model.check(storage);
    }
  }

  @Test
  void readsWorkAgainByThemselvesOnceTheDiskDoes() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      writeGarbage(storage);
      disk.beforeEachCall(disk::failNextSync);
      assertThatThrownBy(storage::compact).isInstanceOf(StorageException.class);
      disk.beforeEachCall(() -> {});
      model.check(storage);
    }
  }

  @Test
  void randomFailuresAmongWritesAndCompactionLoseNothing() {
    RandomBatches batches = new RandomBatches(1);
    Random random = new Random(1);
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      for (int step = 1; step <= 1000; step++) {
        if (step % 20 == 0) {
          disk.failCall(1 + random.nextInt(30));
        }
        try {
          WriteBatch batch = batches.next();
          storage.write(batch);
          model.apply(batch);
          if (step % 50 == 0) {
            storage.compact();
          }
        } catch (StorageException e) {
          assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE);
          storage.recover();
          model.check(storage);
        }
      }
      checkAfterPowerCut();
    }
  }

  private void writeGarbage(XodusStorage storage) {
    for (int id = 0; id < 40; id++) {
      storage.write(model.apply(record(1000, 100_000).putRecord(id, bytes(id, 300))));
    }
  }

  private void checkAfterPowerCut() {
    checkAfterPowerCut(model);
  }

  private void checkAfterPowerCut(StorageModel expected) {
    try (XodusStorage survivor = XodusStorage.open(disk.afterPowerCut(copies), new WatchedDisk())) {
      expected.check(survivor);
    }
  }

  private static WriteBatch record(long id, int length) {
    return new WriteBatch().putRecord(id, bytes(id, length));
  }
}
