package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The durable part of the incoming-reference lists: an entry for each pair of partitions with
 * references between them, and for each source a summary of its pairs.
 */
final class StoredIncomingReferences {
  private static final String LIST = "irl/";
  private static final String SUMMARY = "irl-from/";

  private final Store store;
  private final Partitions partitions;

  /** The size of the lists into each target partition. Guarded by the store's lock. */
  private final Map<Long, Long> sizes = new HashMap<>();

  /**
   * @param eachSource is told of every partition that is listed as referring to others
   * @param damaged is told of each such partition whose summary cannot be read
   */
  StoredIncomingReferences(Store store, LongConsumer eachSource, LongConsumer damaged) {
    this.store = store;
    this.partitions = Partitions.of(store);
    forEachStored(
        SUMMARY,
        (key, in) -> {
          if (in == null) {
            damaged.accept(Entries.number(key));
          } else {
            readSummary(in).forEach(this::resize);
          }
          eachSource.accept(Entries.number(key));
        });
  }

  /** The size of the lists into each target partition; not a copy. */
  Map<Long, Long> sizes() {
    return sizes;
  }

  /**
   * Returns all objects of this partition that other partitions refer to.
   *
   * @param leastSize the lists' size at some moment since lists were last replaced by smaller ones
   */
  IdSet into(long target, long leastSize) {
    IdSet all = new IdSet();
    AtomicLong size = new AtomicLong();
    store
        .entries()
        .forEach(
            prefix(target),
            (key, in) -> {
              IdSet list = IdSet.readFrom(in);
              size.addAndGet(list.size());
              all.addAll(list);
            });
    if (size.get() < leastSize) {
      throw StorageException.corrupt(
          "a part of the incoming-reference list of partition " + target + " is missing", null);
    }
    return all;
  }

  boolean hasAnyFrom(long source) {
    return store.entries().find(Entries.key(SUMMARY, source)) != null;
  }

  /** Returns all objects of other partitions that this partition refers to. */
  IdSet from(long source) {
    IdSet all = new IdSet();
    for (long target : summary(source).keySet()) {
      all.addAll(IdSet.readFrom(store.entries().require(Entries.key(prefix(target), source))));
    }
    return all;
  }

  /** Returns the partitions that have a list into the target, or should have one. */
  IdSet sourcesOf(long target) {
    IdSet sources = new IdSet();
    forEachStored(prefix(target), (key, in) -> sources.add(Entries.number(key)));
    forEachStored(
        SUMMARY,
        (key, in) -> {
          if (in == null || readSummary(in).containsKey(target)) {
            sources.add(Entries.number(key));
          }
        });
    return sources;
  }

  /** Reads a partition's summary, and returns an action that replaces its lists once. */
  BiConsumer<Batch, IdSet> replacer(long source) {
    String key = Entries.key(SUMMARY, source);
    byte[] stored = store.storage().readEntry(key);
    ByteSource in = stored == null ? null : Entries.openIfSound(key, stored);
    if (stored != null && in == null) {
      return replacerWithoutSummary(source);
    }
    Map<Long, Long> before = in == null ? Map.of() : readSummary(in);
    return (batch, outgoing) -> replace(batch, source, before, outgoing);
  }

  /** The batch must replace no other lists, since the action counts all lists anew. */
  private BiConsumer<Batch, IdSet> replacerWithoutSummary(long source) {
    List<String> keys = new ArrayList<>(List.of(Entries.key(SUMMARY, source)));
    forEachStored(
        LIST,
        (key, in) -> {
          if (Entries.number(key) == source) {
            keys.add(key);
          }
        });
    Map<Long, Long> others = sumOfSummariesExcept(source);
    return (batch, outgoing) -> {
      keys.forEach(batch::deleteEntry);
      batch.onPublish(
          () -> {
            sizes.clear();
            sizes.putAll(others);
          });
      replace(batch, source, Map.of(), outgoing);
    };
  }

  /** Sums the sizes anew, since a summary that once read as damaged may read well now. */
  private Map<Long, Long> sumOfSummariesExcept(long source) {
    Map<Long, Long> sum = new HashMap<>();
    forEachStored(
        SUMMARY,
        (key, in) -> {
          if (in != null && Entries.number(key) != source) {
            readSummary(in).forEach((target, size) -> sum.merge(target, size, Long::sum));
          }
        });
    return sum;
  }

  /** The visitor gets null as the content of a damaged entry. */
  private void forEachStored(String prefix, BiConsumer<String, @Nullable ByteSource> visitor) {
    store
        .storage()
        .scanEntries(
            prefix,
            prefix + Entries.END,
            (key, stored) -> {
              visitor.accept(key, Entries.openIfSound(key, stored));
              return true;
            });
  }

  private void replace(Batch batch, long source, Map<Long, Long> before, IdSet outgoing) {
    Map<Long, IdSet> after = partitions.split(outgoing);
    before.forEach(
        (target, size) -> {
          batch.deleteEntry(Entries.key(prefix(target), source));
          batch.onPublish(() -> resize(target, -size));
        });
    ByteSink summary = new ByteSink();
    after.forEach(
        (target, list) -> {
          batch.putEntry(Entries.key(prefix(target), source), list.writeTo(new ByteSink()));
          summary.putUnsigned(target).putUnsigned(list.size());
          batch.onPublish(() -> resize(target, list.size()));
        });
    if (!after.isEmpty()) {
      batch.putEntry(Entries.key(SUMMARY, source), summary);
    } else if (!before.isEmpty()) {
      batch.deleteEntry(Entries.key(SUMMARY, source));
    }
  }

  private Map<Long, Long> summary(long source) {
    ByteSource in = store.entries().find(Entries.key(SUMMARY, source));
    return in == null ? Map.of() : readSummary(in);
  }

  private static Map<Long, Long> readSummary(ByteSource in) {
    Map<Long, Long> sizes = new TreeMap<>();
    while (!in.atEnd()) {
      sizes.put(in.nextUnsigned(), in.nextUnsigned());
    }
    return sizes;
  }

  private void resize(long target, long by) {
    sizes.merge(target, by, (a, b) -> a + b == 0 ? null : a + b);
  }

  private static String prefix(long target) {
    return Entries.key(LIST, target) + "/";
  }
}
