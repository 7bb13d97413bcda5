package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.sets.SetEdit;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.LatestRecords;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.spi.StorageState;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Deletes the records of doomed ids: condemned objects, and objects staged by a transaction that
 * did not commit. The doomed ids are durable, so sweeping goes on after a crash. Thread-safe.
 */
final class Sweeper {
  private static final long RESERVE_STEP_BYTES = 128 << 10;

  // One batch deletes from a bounded number of ranges of neighbouring ids.
  private static final int RANGE_IDS = 64;
  private static final int MOST_RANGES = 512;
  private static final int RESERVE_RANGES = 64;

  private final Store store;
  private final Writer writer;
  private final CreatedObjectTable cot;

  private final AtomicLong swept = new AtomicLong();

  Sweeper(Store store, Writer writer, CreatedObjectTable cot) {
    this.store = store;
    this.writer = writer;
    this.cot = cot;
  }

  /** The ids that may be swept now. */
  IdSet due() {
    return store.sweepable(cot::staged);
  }

  /** The number of records deleted since the store was opened. */
  long swept() {
    return swept.get();
  }

  /** Sweeps one batch of these ids, and completes with whether more of them are due. */
  CompletableFuture<Boolean> step(IdSet scope, int budget) {
    return writer.submit(
        batch -> {
          IdSet due = due().intersection(scope);
          long[] ids = fitting(nearEachOther(due.first(budget)));
          dropSets(ids, batch);
          Arrays.stream(ids).forEach(batch::sweep);
          batch.onPublish(() -> swept.addAndGet(ids.length));
          return due.size() > ids.length;
        });
  }

  /** Returns a step that drops the tickets of staged commits whose objects are all swept. */
  StepRunner.Step ticketSteps() {
    return writer.deleting(LatestRecords.TICKET_PREFIX, in -> isSwept(LatestRecords.stagedIds(in)));
  }

  /** A set takes its members and indexes with it. */
  private static void dropSets(long[] ids, Batch batch) {
    if (batch.hasSets()) {
      SetTable table = batch.sets().table();
      SetEdit edit = new SetEdit(table);
      Arrays.stream(ids).filter(table::isSet).forEach(edit::drop);
      if (!edit.isEmpty()) {
        batch.sets().apply(edit);
      }
    }
  }

  /** Bounds the ranges, since a storage may rewrite a record's neighbours to delete it. */
  private long[] nearEachOther(long[] ids) {
    int most = store.storage().state() == StorageState.ON_RESERVE ? RESERVE_RANGES : MOST_RANGES;
    int ranges = 1;
    for (int i = 1; i < ids.length; i++) {
      if (ids[i] / RANGE_IDS != ids[i - 1] / RANGE_IDS && ++ranges > most) {
        return Arrays.copyOf(ids, i);
      }
    }
    return ids;
  }

  /** Bounds the bytes on reserve, since H2 writes a deleted record once more for rollback. */
  private long[] fitting(long[] ids) {
    if (ids.length < 2 || store.storage().state() != StorageState.ON_RESERVE) {
      return ids;
    }
    long[] bytes = {0};
    long[] last = {Long.MAX_VALUE};
    store
        .storage()
        .readRecords(
            ids,
            (id, record) -> {
              bytes[0] += record.length;
              last[0] = bytes[0] < RESERVE_STEP_BYTES ? last[0] : id;
              return bytes[0] < RESERVE_STEP_BYTES;
            });
    return Arrays.stream(ids).filter(id -> id <= last[0]).toArray();
  }

  private boolean isSwept(IdSet ids) {
    return store.locked(
        () -> store.readableAmong(ids).isEmpty() && store.doomedAmong(ids).isEmpty());
  }
}
