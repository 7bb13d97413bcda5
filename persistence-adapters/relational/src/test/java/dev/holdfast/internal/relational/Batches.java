package dev.holdfast.internal.relational;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;

/** Batches that many tests write, and reads that they check. */
final class Batches {
  private Batches() {}

  static WriteBatch records(long from, long to, int length) {
    WriteBatch batch = new WriteBatch();
    LongStream.range(from, to).forEach(id -> batch.putRecord(id, StorageModel.bytes(id, length)));
    return batch;
  }

  /** A record of its own, and an entry that every such batch replaces. */
  static WriteBatch numbered(long number) {
    return records(number, number + 1, 90)
        .putEntry("number", ByteBuffer.allocate(Long.BYTES).putLong(number).array());
  }

  static long number(PersistenceManager storage) {
    return ByteBuffer.wrap(storage.readEntry("number")).getLong();
  }

  static List<Long> ids(PersistenceManager storage) {
    List<Long> ids = new ArrayList<>();
    storage.scanRecords(0, Long.MAX_VALUE, (id, record) -> ids.add(id));
    return ids;
  }

  static StoreException assertFails(ErrorCode code, Runnable call) {
    StoreException failure = catchThrowableOfType(StoreException.class, call::run);
    assertThat(failure).as("the failure").isNotNull();
    assertThat(failure.code()).as(failure.getMessage()).isEqualTo(code);
    return failure;
  }
}
