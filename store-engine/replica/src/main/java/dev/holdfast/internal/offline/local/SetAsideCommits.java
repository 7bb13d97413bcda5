package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The commits that are set aside. Guarded by the replica's lock. */
public final class SetAsideCommits {
  private static final String PREFIX = "aside/";

  /** A commit is stored in parts of this size, since it has its objects up to four times. */
  private static final int PART_BYTES = 32 << 20;

  private record Summary(IdSet created, IdSet mentioned, long cause, int parts) {}

  private final Entries entries;
  private final NavigableMap<Long, Summary> byNumber = new TreeMap<>();
  private @Nullable IdSet created;

  SetAsideCommits(Entries entries) {
    this.entries = entries;
    Map<Long, Integer> parts = new TreeMap<>();
    entries.forEach(PREFIX, (key, in) -> parts.merge(Entries.number(key), 1, Integer::sum));
    parts.forEach((number, count) -> index(load(number, count), count));
  }

  public List<Long> numbers() {
    return List.copyOf(byNumber.keySet());
  }

  public int size() {
    return byNumber.size();
  }

  public SetAsideEntry require(long number) {
    Summary summary = byNumber.get(number);
    if (summary == null) {
      throw StoreException.notFound("no commit with the number " + number + " is set aside");
    }
    return load(number, summary.parts());
  }

  /** Returns the given number and those of the commits that were set aside because of it. */
  public NavigableSet<Long> withDependents(long number) {
    NavigableSet<Long> all = new TreeSet<>(Set.of(number));
    byNumber.forEach(
        (other, summary) -> {
          if (all.contains(summary.cause())) {
            all.add(other);
          }
        });
    return all;
  }

  /** Returns the number of the set-aside commit that would create the object, or 0. */
  public long creatorOf(long id) {
    return byNumber.entrySet().stream()
        .filter(it -> it.getValue().created().contains(id))
        .mapToLong(Map.Entry::getKey)
        .findFirst()
        .orElse(0);
  }

  /** The objects that these commits would create. The caller must not change the set. */
  public IdSet created() {
    if (created == null) {
      created = union(Summary::created);
    }
    return created;
  }

  public IdSet mentioned() {
    return union(Summary::mentioned);
  }

  public void put(SetAsideEntry entry, LocalBatch batch) {
    long number = entry.commit().number();
    remove(number, batch);
    byte[] bytes = entry.encode().toArray();
    int parts = (bytes.length - 1) / PART_BYTES + 1;
    for (int part = 0; part < parts; part++) {
      int from = part * PART_BYTES;
      batch.putEntry(
          key(number, part),
          new ByteSink()
              .putBytes(
                  Arrays.copyOfRange(bytes, from, Math.min(from + PART_BYTES, bytes.length))));
    }
    batch.onPublish(() -> index(entry, parts));
  }

  public void remove(long number, LocalBatch batch) {
    Summary summary = byNumber.get(number);
    if (summary != null) {
      IntStream.range(0, summary.parts()).forEach(part -> batch.deleteEntry(key(number, part)));
      batch.onPublish(
          () -> {
            byNumber.remove(number);
            created = null;
          });
    }
  }

  private IdSet union(Function<Summary, IdSet> part) {
    return IdSet.union(byNumber.values().stream().map(part).toList());
  }

  private SetAsideEntry load(long number, int parts) {
    ByteSink whole = new ByteSink();
    IntStream.range(0, parts)
        .forEach(part -> whole.putRaw(entries.require(key(number, part)).nextBytes()));
    return SetAsideEntry.readFrom(new ByteSource(whole.toArray()));
  }

  private void index(SetAsideEntry entry, int parts) {
    byNumber.put(
        entry.commit().number(),
        new Summary(entry.commit().created(), entry.mentioned(), entry.cause(), parts));
    created = null;
  }

  private static String key(long number, int part) {
    return Entries.key(PREFIX + part + "/", number);
  }
}
