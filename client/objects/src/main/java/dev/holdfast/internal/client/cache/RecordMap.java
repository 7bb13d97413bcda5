package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.IdTable;
import dev.holdfast.internal.engine.format.PackedObject;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bounded map of records by id. It has two generations, and drops the older when the younger is
 * full: close to least-recently-used, for the price of a plain map. Not thread-safe.
 */
public final class RecordMap {
  private final long generationBytes;
  private Generation young = new Generation();
  private Generation old = new Generation();

  public RecordMap(long bytes) {
    generationBytes = bytes / 2;
  }

  public @Nullable PackedObject get(long id) {
    PackedObject found = young.records.get(id);
    if (found == null) {
      found = old.records.get(id);
      if (found != null) {
        // Copy the record, so that its shared array can go with the older generation.
        found = found.unshared();
        put(found);
      }
    }
    return found;
  }

  /** Like {@link #get}, but does not count as a use. */
  @Nullable PackedObject peek(long id) {
    PackedObject found = young.records.get(id);
    return found == null ? old.records.get(id) : found;
  }

  public void put(PackedObject record) {
    if (young.bytes() >= generationBytes) {
      age();
    }
    young.put(record);
  }

  void remove(long id) {
    young.records.remove(id);
    old.records.remove(id);
  }

  /** Drops the records that were not used since the last call. */
  public void age() {
    old = young;
    young = new Generation();
  }

  public void clear() {
    old = new Generation();
    young = new Generation();
  }

  /** Returns all records, the older generation first. */
  public List<PackedObject> all() {
    List<PackedObject> all = new ArrayList<>();
    old.records.forEach(all::add);
    all.removeIf(record -> young.records.get(record.id()) != null);
    young.records.forEach(all::add);
    return all;
  }

  private static final class Generation {
    private final IdTable<PackedObject> records = new IdTable<>();
    private long recordBytes;

    long bytes() {
      return recordBytes + (long) records.pageCount() * IdTable.PAGE_BYTES;
    }

    void put(PackedObject record) {
      PackedObject replaced = records.put(record.id(), record);
      recordBytes +=
          HeapEstimates.ofCached(record)
              - (replaced == null ? 0 : HeapEstimates.ofCached(replaced));
    }
  }
}
