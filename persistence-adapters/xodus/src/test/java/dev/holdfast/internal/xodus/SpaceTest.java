package dev.holdfast.internal.xodus;

import static dev.holdfast.internal.conformance.StorageModel.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.ChildJvm;
import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpaceTest {
  private final WatchedDisk disk = new WatchedDisk();
  private final StorageModel model = new StorageModel();
  @TempDir Path directory;
  @TempDir Path copies;

  @ParameterizedTest
  @CsvSource({"5000,first", "5000,even", "100000,first", "100000,last", "100000,even"})
  void deletingHalfGivesTheSpaceBack(int objects, String half) throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      insert(storage, objects);
      long before = bytesOnDisk();
      assertThat(before).isLessThanOrEqualTo(130L * objects);
      delete(
          storage,
          switch (half) {
            case "first" -> LongStream.range(0, objects / 2);
            case "last" -> LongStream.range(objects / 2, objects);
            default -> LongStream.range(0, objects / 2).map(id -> 2 * id);
          });
      compactFully(storage);
      assertThat(bytesOnDisk()).isLessThanOrEqualTo(before * 65 / 100);
      assertThat(storage.sizeBytes()).isBetween(bytesOnDisk() - 1000, bytesOnDisk());
      model.check(storage);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"kept", "missing", "damaged"})
  void spaceFreedBeforeACrashComesBackWhateverBecameOfTheLedger(String ledger) throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      insert(storage, 50_000);
      delete(storage, LongStream.range(0, 25_000));
      Path copy = disk.afterPowerCut(copies);
      if (ledger.equals("missing")) {
        Files.delete(copy.resolve(LogMetadata.FILE_NAME));
      } else if (ledger.equals("damaged")) {
        Files.write(copy.resolve(LogMetadata.FILE_NAME), bytes(1, 36));
      }
      try (XodusStorage survivor = XodusStorage.open(copy)) {
        compactFully(survivor);
        assertThat(survivor.sizeBytes()).isLessThan(storage.sizeBytes() * 65 / 100);
        model.check(survivor);
      }
    }
  }

  @Test
  void updatesAloneDoNotFillTheDisk() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      for (int i = 0; i < 1000; i++) {
        WriteBatch batch = new WriteBatch().putEntry("key", bytes(i, 100_000));
        storage.write(model.apply(batch.putRecord(i, bytes(i, 90))));
        assertThat(storage.sizeBytes()).isLessThan(12L * XodusDatabase.FILE_BYTES);
      }
      model.check(storage);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {600, 60_000, 130_000})
  void deletedLargeValuesGiveAllTheirSpaceBack(int length) {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      // In pairs, so that each deletion merges two nodes of the trie.
      for (int slot = 0; slot < 2; slot++) {
        for (long pair = 0; pair < 100; pair++) {
          storage.write(new WriteBatch().putRecord(pair * 64 + slot, bytes(pair, length)));
        }
      }
      delete(storage, LongStream.range(0, 6400));
      compactFully(storage);
      assertThat(storage.sizeBytes()).isLessThan(10_000);
    }
  }

  @Test
  void largeNeighboursDoNotMakeASmallUpdateLarge() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      for (int length : new int[] {500, 2000, 50_000}) {
        WriteBatch neighbours = new WriteBatch();
        LongStream.range(1, 16).forEach(id -> neighbours.putRecord(id, bytes(id, length)));
        storage.write(neighbours);
        long before = storage.sizeBytes();
        storage.write(new WriteBatch().putRecord(0, bytes(length, 90)));
        assertThat(storage.sizeBytes() - before).isLessThan(4500);
      }
    }
  }

  @Test
  void lastReaderOfAnEmptiedFileDeletesIt() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      insert(storage, 50_000);
      Runnable deleteAll =
          () -> {
            delete(storage, LongStream.range(0, 50_000));
            compactFully(storage);
          };
      storage.scanRecords(
          0,
          1,
          (id, record) -> {
            CompletableFuture.runAsync(deleteAll).join();
            return true;
          });
      assertThat(storage.sizeBytes()).isLessThan(100_000);
    }
  }

  @Test
  void manyStoresAndALargeValueFitASmallHeap() throws IOException {
    try (ChildJvm child = ChildJvm.start(SmallHeap.class, directory.toString())) {
      assertThat(child.remainingLines()).endsWith("done");
    }
  }

  private void insert(XodusStorage storage, int objects) {
    for (int first = 0; first < objects; first += 1000) {
      WriteBatch batch = new WriteBatch();
      LongStream.range(first, first + 1000).forEach(id -> batch.putRecord(id, bytes(id, 90)));
      storage.write(model.apply(batch));
    }
  }

  private void delete(XodusStorage storage, LongStream ids) {
    WriteBatch batch = new WriteBatch();
    ids.forEach(batch::deleteRecord);
    storage.write(model.apply(batch));
  }

  private static void compactFully(XodusStorage storage) {
    for (int steps = 0; storage.compact(); steps++) {
      assertThat(steps).isLessThan(100);
    }
  }

  private long bytesOnDisk() throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.mapToLong(file -> file.toFile().length()).sum();
    }
  }

  static final class SmallHeap {
    public static void main(String[] arguments) {
      List<XodusStorage> stores = new ArrayList<>();
      for (int i = 0; i < 30; i++) {
        stores.add(XodusStorage.open(Path.of(arguments[0], "s" + i), new WatchedDisk()));
        stores.get(i).write(new WriteBatch().putRecord(1, new byte[4 << 20]));
      }
      XodusStorage storage = stores.get(0);
      storage.write(
          new WriteBatch().putRecord(2, new byte[48 << 20]).putRecord(3, new byte[9 << 20]));
      storage.write(new WriteBatch().deleteRecord(1).deleteRecord(3));
      compactFully(storage);
      storage.scanRecords(0, 9, (id, record) -> record.length > 0);
      stores.forEach(XodusStorage::close);
      System.out.println("done");
    }
  }
}
