package dev.holdfast.internal.conformance;

import static dev.holdfast.internal.conformance.StorageModel.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests each sentence of the contract of {@link PersistenceManager}. */
@Timeout(300)
@SuppressWarnings("NullAway.Init") // JUnit runs the set-up before each test.
public abstract class PersistenceManagerContract {
  private static final int MAX_VALUE_BYTES = 64 << 20;
  private static final String AFTER_ALL_KEYS = "\u007f";

  private final StorageModel model = new StorageModel();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private PersistenceManager storage;

  /** Opens this test's storage: empty the first time, and later as it was closed. */
  protected abstract PersistenceManager open();

  /** Makes the next write to the open storage fail, as late as the adapter can arrange. */
  protected abstract void failNextWrite();

  @BeforeEach
  void openStorage() {
    storage = open();
  }

  @AfterEach
  void closeStorage() {
    threads.shutdown();
    storage.close();
  }

  @Test
  void startsEmptyAndIgnoresEmptyBatchesAndAbsentDeletes() {
    model.check(storage);
    write(new WriteBatch());
    write(new WriteBatch().deleteRecord(7).deleteEntry("absent"));
    model.checkIds(storage, 0, 7);
    model.checkKey(storage, "absent");
    model.check(storage);
  }

  @Test
  void readsTheRecordsThatExistInOrder() {
    putRecords(300, 5, 0, 64, 63, 128);
    model.checkIds(storage, 0, 1, 5, 63, 64, 65, 300, 301, 1_000_000);
    model.checkIds(storage);
  }

  @Test
  void recordScanIncludesItsStartAndExcludesItsEnd() {
    putRecords(0, 1, 15, 16, 17, 127, 128, 255, 256, 1024, 65_536);
    long[] bounds = {0, 1, 2, 15, 16, 17, 128, 129, 256, 1000, 65_536, 65_537, Long.MAX_VALUE};
    for (long from : bounds) {
      for (long to : bounds) {
        model.checkRecords(storage, from, to);
      }
    }
  }

  @Test
  void keepsHugeIdsApartAndInOrder() {
    long[] ids = IntStream.range(0, 63).mapToLong(bit -> 1L << bit).toArray();
    putRecords(ids);
    putRecords(Arrays.stream(ids).map(id -> id - 1).toArray());
    putRecords(Long.MAX_VALUE - 1, Long.MAX_VALUE);
    model.check(storage);
    Arrays.stream(ids).forEach(id -> model.checkRecords(storage, id + 1, Long.MAX_VALUE));
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 1_000, Long.MAX_VALUE - 3_000})
  void largeBatchReplacesAddsAndDeletesAroundTheHighestId(long first) {
    putRecords(LongStream.rangeClosed(0, 1_500).map(i -> first + 2 * i).toArray());
    WriteBatch batch = new WriteBatch().deleteRecord(first);
    long last = first + Math.min(4_500, Long.MAX_VALUE - first);
    LongStream.rangeClosed(first + 1, last).forEach(id -> batch.putRecord(id, bytes(id, 40)));
    write(batch);
    reopen();
    model.check(storage);
  }

  @Test
  void keysSortByTheirBytesAndAnyTextCanBeABound() {
    WriteBatch batch = new WriteBatch();
    for (char letter = ' '; letter <= '~'; letter++) {
      batch.putEntry(String.valueOf(letter), bytes(letter, 9));
    }
    Stream.of("a ", "a%", "a/1", "a/10", "a/2", "aB", "ab", "a~", "~".repeat(200), "';--")
        .forEach(key -> batch.putEntry(key, bytes(key.hashCode(), 9)));
    write(batch);
    model.check(storage);
    List<String> bounds =
        List.of("", "\0", "B", "a", "a\0", "a/", "a/1", "a0", "aé", "é", "\uffff", "~".repeat(300));
    bounds.forEach(from -> bounds.forEach(to -> model.checkEntries(storage, from, to)));
  }

  @Test
  void visitorStopsARead() {
    putRecords(1, 2, 3, 900);
    write(new WriteBatch().putEntry("a", bytes(1, 1)).putEntry("b", bytes(2, 1)));
    List<Object> seen = new ArrayList<>();
    storage.readRecords(new long[] {1, 2, 3, 900}, (id, record) -> seen.add(id) && id < 2);
    storage.scanRecords(0, 1000, (id, record) -> seen.add(id) && id < 2);
    storage.scanEntries("", AFTER_ALL_KEYS, (key, value) -> !seen.add(key));
    assertThat(seen).containsExactly(1L, 2L, 1L, 2L, "a");
  }

  @Test
  void visitorsOwnTheirArrays() {
    for (int length : new int[] {1, 90, 100_000}) {
      write(new WriteBatch().putRecord(1, bytes(1, length)).putEntry("a", bytes(2, length)));
      storage.readRecords(new long[] {1}, (id, record) -> scribbleOn(record));
      storage.scanRecords(0, 2, (id, record) -> scribbleOn(record));
      storage.scanEntries("a", "b", (key, value) -> scribbleOn(value));
      scribbleOn(Objects.requireNonNull(storage.readEntry("a")));
      model.apply(new WriteBatch().putRecord(1, bytes(1, length)).putEntry("a", bytes(2, length)));
      model.check(storage);
    }
  }

  @Test
  void whatAVisitorThrowsPassesThroughUnchanged() {
    write(new WriteBatch().putRecord(1, bytes(1, 9)).putEntry("a", bytes(2, 9)));
    RuntimeException thrown = new IllegalStateException("from the visitor");
    BooleanSupplier fail =
        () -> {
          throw thrown;
        };
    assertThatThrownBy(() -> storage.readRecords(new long[] {1}, (id, r) -> fail.getAsBoolean()))
        .isSameAs(thrown);
    assertThatThrownBy(() -> storage.scanRecords(0, 2, (id, r) -> fail.getAsBoolean()))
        .isSameAs(thrown);
    assertThatThrownBy(() -> storage.scanEntries("a", "b", (key, v) -> fail.getAsBoolean()))
        .isSameAs(thrown);
    putRecords(2);
    reopen();
    model.check(storage);
  }

  @Test
  void valuesGrowAndShrinkAcrossEveryPowerOfTwo() {
    putRecords(0, 2);
    for (int power : new int[] {1, 8, 17, 9, 16, 7, 21, 12, 10, 15, 11, 20, 13, 14, 18, 19, 1}) {
      for (int length = (1 << power) - 1; length <= (1 << power) + 1; length++) {
        write(new WriteBatch().putRecord(1, bytes(length, length)).putEntry("a", bytes(0, length)));
        model.check(storage);
      }
    }
  }

  @Test
  void keepsValuesOfTheLargestSize() {
    byte[] largest = bytes(1, MAX_VALUE_BYTES);
    write(new WriteBatch().putRecord(1, largest).putEntry("a", largest));
    reopen();
    model.check(storage);
  }

  @Test
  void failedBatchIsWhollyPresentOrWhollyAbsentForGood() {
    putRecords(1, 2);
    WriteBatch failed =
        new WriteBatch()
            .deleteRecord(1)
            .putRecord(2, bytes(0, 300_000))
            .putRecord(5000, bytes(1, 9))
            .putEntry("failed", bytes(2, 9));
    failNextWrite();
    assertThatThrownBy(() -> storage.write(failed)).isInstanceOf(StorageException.class);
    storage.recover();
    if (storage.readEntry("failed") != null) {
      model.apply(failed);
    }
    model.check(storage);
    putRecords(3);
    reopen();
    model.check(storage);
  }

  @Test
  void recoveryWithoutAFailureChangesNothing() {
    putRecords(1, 2);
    storage.recover();
    storage.recover();
    putRecords(3);
    model.check(storage);
  }

  @Test
  void compactionEndsAndChangesNoValue() {
    long emptyBytes = storage.sizeBytes();
    putRecords(LongStream.range(0, 20_000).toArray());
    assertThat(storage.sizeBytes()).isGreaterThan(emptyBytes);
    WriteBatch deletes = new WriteBatch();
    LongStream.range(0, 10_000).forEach(half -> deletes.deleteRecord(2 * half));
    write(deletes);
    long before = storage.sizeBytes();
    compactFully();
    assertThat(storage.compact()).isFalse();
    assertThat(storage.sizeBytes()).isLessThanOrEqualTo(before);
    model.check(storage);
    reopen();
    model.check(storage);
  }

  @Test
  void readersBesideAWriterSeeWholeValuesAndEveryFinishedBatch() throws Exception {
    ReadRace race = new ReadRace(storage);
    race.run(threads, List.of(race::read, race::read, race::read));
  }

  @Test
  void interruptedReaderHarmsNoOtherThread() throws Exception {
    // After reopening no cache can answer, so the interrupted thread reaches the files.
    putRecords(LongStream.range(1000, 11_000).toArray());
    reopen();
    ReadRace race = new ReadRace(storage);
    race.run(threads, List.of(race::read, race::readInterrupted));
    model.checkRecords(storage, 1000, 11_000);
  }

  @Test
  void readerInsideAVisitorDoesNotHoldUpTheWriterOrLoseItsPlace() throws Exception {
    putRecords(LongStream.range(0, 30_000).toArray());
    CompletableFuture<Boolean> inside = new CompletableFuture<>();
    CompletableFuture<Boolean> goOn = new CompletableFuture<>();
    List<Long> seen = new ArrayList<>();
    PersistenceManager.RecordVisitor waiting =
        (id, record) -> {
          inside.complete(true);
          return goOn.join() && Arrays.equals(record, bytes(id, 90)) && seen.add(id);
        };
    Future<?> scan = threads.submit(() -> storage.scanRecords(0, 30_000, waiting));
    try {
      inside.get();
      threads.submit(() -> putRecords(LongStream.range(0, 30_000).toArray())).get();
      threads.submit(this::compactFully).get();
    } finally {
      goOn.complete(true);
    }
    scan.get();
    assertThat(seen).isEqualTo(LongStream.range(0, 30_000).boxed().toList());
  }

  @Test
  void refusesEverythingOnceClosed() {
    storage.close();
    storage.close();
    Stream.<Runnable>of(
            () -> storage.readRecords(new long[] {1}, (id, record) -> true),
            () -> storage.scanRecords(0, 9, (id, record) -> true),
            () -> storage.readEntry("a"),
            () -> storage.scanEntries("a", "b", (key, value) -> true),
            () -> storage.write(new WriteBatch().putRecord(1, bytes(1, 9))),
            storage::recover,
            storage::compact,
            storage::sizeBytes)
        .forEach(call -> assertThatThrownBy(call::run).isInstanceOf(StorageException.class));
    storage = open();
    model.check(storage);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void agreesWithAPlainModel(long seed) {
    RandomBatches random = new RandomBatches(seed);
    for (int step = 1; step <= 400; step++) {
      write(random.next());
      model.checkRecords(storage, random.id(), random.id());
      model.checkIds(
          storage, LongStream.generate(random::id).limit(20).sorted().distinct().toArray());
      model.checkEntries(storage, random.key(), random.key());
      model.checkKey(storage, random.key());
      if (step % 30 == 0) {
        storage.compact();
      }
      if (step % 100 == 0) {
        reopen();
        model.check(storage);
      }
    }
  }

  private void write(WriteBatch batch) {
    storage.write(model.apply(batch));
  }

  private void putRecords(long... ids) {
    WriteBatch batch = new WriteBatch();
    Arrays.stream(ids).forEach(id -> batch.putRecord(id, bytes(id, 90)));
    write(batch);
  }

  private void compactFully() {
    for (int steps = 0; storage.compact(); steps++) {
      assertThat(steps).as("steps of compaction").isLessThan(1000);
    }
  }

  private void reopen() {
    storage.close();
    storage = open();
  }

  private static boolean scribbleOn(byte[] bytes) {
    bytes[0]++;
    return true;
  }
}
