package dev.holdfast.internal.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** Two plain maps that model the expected content of a storage. Not thread-safe. */
public final class StorageModel {
  private final NavigableMap<Long, ByteBuffer> records = new TreeMap<>();
  private final NavigableMap<String, ByteBuffer> entries = new TreeMap<>();

  /** Returns bytes that do not compress and are the same for the same arguments. */
  public static byte[] bytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  /** Applies the batch to the model, and returns the batch. */
  public WriteBatch apply(WriteBatch batch) {
    RecordChanges changes = batch.records();
    changes
        .puts()
        .forEach(i -> records.put(changes.id(i), ByteBuffer.wrap(changes.record(i).clone())));
    Arrays.stream(changes.deletedIds()).forEach(records::remove);
    batch.entries().forEach((key, value) -> entries.put(key, ByteBuffer.wrap(value)));
    batch.deletedEntries().forEach(entries::remove);
    return batch;
  }

  /** Asserts, by scans and by point reads, that the storage has exactly the model's content. */
  public void check(PersistenceManager storage) {
    checkRecords(storage, 0, Long.MAX_VALUE);
    checkEntries(storage, "", "\u007f");
    checkIds(storage, records.keySet().stream().mapToLong(id -> id).toArray());
    entries.keySet().forEach(key -> checkKey(storage, key));
  }

  void checkRecords(PersistenceManager storage, long from, long to) {
    List<Map.Entry<Long, ByteBuffer>> seen = new ArrayList<>();
    storage.scanRecords(from, to, (id, record) -> seen.add(Map.entry(id, ByteBuffer.wrap(record))));
    assertThat(seen)
        .as("records from %d to %d", from, to)
        .isEqualTo(List.copyOf(records.subMap(from, Math.max(from, to)).entrySet()));
  }

  void checkIds(PersistenceManager storage, long... ids) {
    List<Map.Entry<Long, ByteBuffer>> seen = new ArrayList<>();
    storage.readRecords(ids, (id, record) -> seen.add(Map.entry(id, ByteBuffer.wrap(record))));
    assertThat(seen)
        .as("records by id")
        .isEqualTo(
            Arrays.stream(ids).filter(records::containsKey).mapToObj(records::floorEntry).toList());
  }

  void checkEntries(PersistenceManager storage, String from, String to) {
    List<Map.Entry<String, ByteBuffer>> seen = new ArrayList<>();
    storage.scanEntries(from, to, (key, value) -> seen.add(Map.entry(key, ByteBuffer.wrap(value))));
    String end = from.compareTo(to) < 0 ? to : from;
    assertThat(seen)
        .as("entries from '%s' to '%s'", from, to)
        .isEqualTo(List.copyOf(entries.subMap(from, end).entrySet()));
  }

  void checkKey(PersistenceManager storage, String key) {
    byte[] value = storage.readEntry(key);
    assertThat(value == null ? null : ByteBuffer.wrap(value))
        .as("entry '%s'", key)
        .isEqualTo(entries.get(key));
  }
}
