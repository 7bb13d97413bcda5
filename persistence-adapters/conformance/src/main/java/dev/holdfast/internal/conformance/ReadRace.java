package dev.holdfast.internal.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;

/** A writer that rewrites the same values round after round, and readers that check them. */
final class ReadRace {
  private static final int ROUNDS = 100;
  private static final long[] IDS = {0, 1, 2, 40, 41, 700};

  private final PersistenceManager storage;
  private volatile int finishedRound;
  private volatile boolean over;

  ReadRace(PersistenceManager storage) {
    this.storage = storage;
  }

  /** Repeats each reader on a thread of its own for as long as the writer writes and compacts. */
  void run(ExecutorService threads, List<Runnable> readers)
      throws InterruptedException, ExecutionException {
    writeRound(0);
    CountDownLatch started = new CountDownLatch(readers.size());
    List<Future<?>> running = new ArrayList<>();
    for (Runnable reader : readers) {
      running.add(
          threads.submit(
              () -> {
                started.countDown();
                do {
                  reader.run();
                } while (!over);
              }));
    }
    try {
      started.await();
      for (int round = 1; round <= ROUNDS; round++) {
        writeRound(round);
        if (round % 10 == 0) {
          storage.compact();
        }
      }
    } finally {
      over = true;
    }
    for (Future<?> reader : running) {
      reader.get();
    }
    read();
  }

  void read() {
    int oldest = finishedRound;
    List<byte[]> values = new ArrayList<>();
    storage.readRecords(IDS, (id, record) -> values.add(record));
    storage.scanRecords(0, 701, (id, record) -> values.add(record));
    storage.scanEntries("race", "racf", (key, value) -> values.add(value));
    values.add(Objects.requireNonNull(storage.readEntry("race")));
    assertThat(values).hasSize(2 * IDS.length + 2);
    for (byte[] value : values) {
      assertThat((int) value[0]).as("the round of a value").isGreaterThanOrEqualTo(oldest);
      assertThat(ByteBuffer.wrap(value)).isEqualTo(ByteBuffer.wrap(value(value[0])));
    }
  }

  /** An interrupted reader may be refused, but it must keep its interrupt. */
  void readInterrupted() {
    Thread.currentThread().interrupt();
    try {
      storage.scanRecords(0, Long.MAX_VALUE, (id, record) -> true);
      read();
    } catch (StorageException refused) {
      assertThat(refused.code()).isEqualTo(ErrorCode.UNAVAILABLE);
    }
    assertThat(Thread.interrupted()).as("still interrupted").isTrue();
  }

  private void writeRound(int round) {
    WriteBatch batch = new WriteBatch().putEntry("race", value(round));
    Arrays.stream(IDS).forEach(id -> batch.putRecord(id, value(round)));
    storage.write(batch);
    finishedRound = round;
  }

  private static byte[] value(int round) {
    byte[] value = new byte[round % 5 == 0 ? 150_000 + round : 20 + round];
    Arrays.fill(value, (byte) round);
    return value;
  }
}
