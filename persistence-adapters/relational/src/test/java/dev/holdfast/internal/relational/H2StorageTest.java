package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.ChildJvm;
import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.relational.h2.UninterruptibleFile;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(300)
class H2StorageTest {
  @TempDir Path directory;

  @Test
  void fileStaysSmallUnderSmallCommits() {
    try (WatchedDisk disk = new WatchedDisk(directory);
        H2Storage storage = disk.open()) {
      Random random = new Random(1);
      storage.write(Batches.records(0, 5_000, 90));
      long largest = 0;
      for (int number = 5_000; number < 9_000; number++) {
        storage.write(Batches.numbered(number).putRecord(random.nextInt(5_000), new byte[90]));
        largest = Math.max(largest, storage.sizeBytes());
      }
      // There is about 1 MB of records, and each commit writes several pages.
      assertThat(largest).isLessThan(6 << 20);
    }
  }

  @Test
  void compactionGivesTheSpaceOfDeletedRecordsBack() {
    StorageModel model = new StorageModel();
    try (H2Storage storage = H2Storage.open(directory)) {
      for (long first = 0; first < 40_000; first += 4_000) {
        storage.write(model.apply(Batches.records(first, first + 4_000, 500)));
      }
      compactFully(storage);
      long whole = storage.sizeBytes();
      for (long first = 0; first < 40_000; first += 4_000) {
        WriteBatch deletes = new WriteBatch();
        LongStream.range(first, first + 4_000)
            .filter(id -> id % 2 == 0)
            .forEach(deletes::deleteRecord);
        storage.write(model.apply(deletes));
      }
      compactFully(storage);
      assertThat(whole).isLessThan(40_000 * 650);
      assertThat(storage.sizeBytes()).isLessThan(whole * 65 / 100);
      model.check(storage);
    }
  }

  @Test
  void fullDiskRefusesWritesServesReadsAndPassesByItself() {
    StorageModel model = new StorageModel();
    try (WatchedDisk disk = new WatchedDisk(directory);
        H2Storage storage = disk.open()) {
      storage.write(model.apply(Batches.records(0, 1_000, 90)));
      for (long capacity : new long[] {storage.sizeBytes() + 500_000, 0}) {
        disk.limitTo(capacity);
        assertFails(ErrorCode.STORAGE_FULL, () -> storage.write(Batches.records(0, 1_000, 2_000)));
        model.check(storage);
        assertFails(ErrorCode.STORAGE_FULL, () -> storage.write(Batches.records(0, 1_000, 2_000)));
        model.check(storage);
        disk.limitTo(Long.MAX_VALUE);
        storage.recover();
        storage.write(model.apply(Batches.numbered(capacity)));
        model.check(storage);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void readErrorAtAnyPointOfOpeningLosesNothing(boolean crashed) throws IOException {
    StorageModel model = new StorageModel();
    Path file = directory.resolve("store.mv.db");
    try (WatchedDisk disk = new WatchedDisk(directory)) {
      byte[] image;
      try (H2Storage storage = disk.open()) {
        storage.write(model.apply(Batches.records(0, 200, 90)));
        IntStream.range(0, 25).forEach(i -> storage.write(model.apply(Batches.numbered(i))));
        image = Files.readAllBytes(file);
      }
      image = crashed ? image : Files.readAllBytes(file);
      int number = 0;
      boolean reached;
      do {
        Files.write(file, image);
        disk.failRead(++number);
        try (H2Storage storage = disk.open()) {
          model.check(storage);
        } catch (StorageException e) {
          assertThat(e.code()).as("read %d: %s", number, e).isEqualTo(ErrorCode.UNAVAILABLE);
        }
        reached = disk.failRead(0);
        try (H2Storage storage = disk.open()) {
          model.check(storage);
        }
      } while (reached);
      assertThat(number).isGreaterThan(10);
    }
  }

  @Test
  void readErrorOfAnOpenStorePassesByItself() {
    StorageModel model = new StorageModel();
    try (WatchedDisk disk = new WatchedDisk(directory)) {
      try (H2Storage storage = disk.open()) {
        storage.write(model.apply(Batches.records(0, 2_000, 90)));
      }
      try (H2Storage storage = disk.open()) {
        disk.failRead(1);
        model.check(storage);
        assertThat(disk.failRead(0)).as("a read failed").isTrue();
        storage.write(model.apply(Batches.numbered(1)));
        model.check(storage);
      }
    }
  }

  @Test
  void interruptsAtAnyMomentNeitherCloseTheFileNorUnlockIt() throws Exception {
    try (UninterruptibleFile file = new UninterruptibleFile(directory.resolve("file"), "rw")) {
      assertThat(file.tryLock(0, Long.MAX_VALUE, false)).isNotNull();
      var work =
          new FutureTask<>(
              () -> {
                byte[] bytes = new byte[1];
                for (int i = 0; i < 100; i++) {
                  file.write(0, new byte[] {(byte) i}, 0, 1);
                  file.sync();
                  file.read(0, bytes, 0, 1);
                }
                return bytes[0];
              });
      Thread thread = new Thread(work);
      thread.start();
      while (!work.isDone()) {
        thread.interrupt();
        Thread.yield();
      }
      assertThat(work.get()).isEqualTo((byte) 99);
      try (ChildJvm other = ChildJvm.start(TryLock.class, directory.resolve("file").toString())) {
        assertThat(other.remainingLines()).containsExactly("locked");
      }
    }
  }

  @Test
  void secondOpeningIsRefusedAndHarmsNothing() throws IOException {
    try (H2Storage storage = H2Storage.open(directory)) {
      assertThat(assertFails(ErrorCode.UNAVAILABLE, () -> H2Storage.open(directory)))
          .hasMessageContaining("already open in this process");
      try (ChildJvm other = ChildJvm.start(Open.class, directory.toString())) {
        assertThat(other.remainingLines()).anyMatch(line -> line.contains("by another process"));
      }
      storage.write(Batches.numbered(1));
    }
  }

  @Test
  void refusesPathsThatItCannotUse() throws IOException {
    Path file = Files.createFile(directory.resolve("file"));
    assertFails(ErrorCode.UNAVAILABLE, () -> H2Storage.open(file));
    assertFails(ErrorCode.INVALID, () -> H2Storage.open(directory.resolve("a;MODE=MySQL")));
    assertThat(directory.toFile().list()).containsExactly("file");
  }

  @Test
  void damagedFileIsReportedAndLeftAsItWas() throws IOException {
    byte[] noise = StorageModel.bytes(1, 40_960);
    Path file = Files.write(directory.resolve("store.mv.db"), noise);
    assertFails(ErrorCode.CORRUPT, () -> H2Storage.open(directory));
    assertFails(ErrorCode.CORRUPT, () -> H2Storage.open(directory));
    assertThat(file).hasBinaryContent(noise);
  }

  private static void compactFully(PersistenceManager storage) {
    for (int steps = 0; storage.compact(); steps++) {
      assertThat(steps).isLessThan(50);
    }
  }

  static final class TryLock {
    public static void main(String[] arguments) throws IOException {
      try (FileChannel file = FileChannel.open(Path.of(arguments[0]), StandardOpenOption.WRITE);
          FileLock lock = file.tryLock()) {
        System.out.println(lock == null ? "locked" : "free");
      }
    }
  }

  static final class Open {
    public static void main(String[] arguments) {
      H2Storage.open(Path.of(arguments[0])).close();
    }
  }
}
