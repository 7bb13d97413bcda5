package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads the latest records, with those of the batch that is being filled. Not thread-safe. */
public final class BatchRecords implements RecordSource {

  private final Store store;
  private final @Nullable Batch batch;
  private final RecordReader reader;

  /**
   * Outside the writer there is no batch, and only a transaction's own objects are safe to read.
   */
  public BatchRecords(Store store, @Nullable Batch batch) {
    this.store = store;
    this.batch = batch;
    this.reader = store.records().reader();
  }

  @Override
  public void prefetch(long[] ids) {
    // An object that has no record yet would make the reader fetch again and again.
    long end = store.position().nextId();
    reader.prefetch(Arrays.stream(ids).filter(id -> id < end).toArray());
  }

  @Override
  public ObjectRecord read(long id) {
    ObjectRecord pending = batch == null ? null : batch.record(id);
    return pending != null ? pending : reader.read(id);
  }

  @Override
  public NameDictionary names() {
    return store.names();
  }
}
