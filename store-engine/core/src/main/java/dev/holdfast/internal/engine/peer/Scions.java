package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/**
 * The objects here that other services refer to. They are durable roots. A holder numbers its
 * requests and its reference lists with one counter, and a list takes away only the scions that
 * were requested before it. So either message may be lost, late or repeated. Guarded by the store's
 * lock, and changed only by jobs that are alone in their batch.
 */
public class Scions {
  private static final String PREFIX = "scion/";

  /** The key of the last list among a holder's stamps, which are all higher. */
  private static final long LISTED = 0;

  /** Beyond this many grants, the older half is merged under its latest stamp. */
  private static final int MOST_GRANTS = 1_024;

  private static final long BANNED = Long.MAX_VALUE;

  /**
   * @param name the holder's name for itself
   * @param listStamp the stamp of the holder's last list
   * @param floor the stamp of the latest grant that a list has absorbed
   */
  private record Head(String name, long listStamp, long floor) {
    ByteSink encode() {
      return new ByteSink().putText(name).putUnsigned(listStamp).putUnsigned(floor);
    }
  }

  private final Map<String, Head> heads = new TreeMap<>();
  private final Map<String, NavigableMap<Long, IdSet>> sets = new TreeMap<>();

  private long releases;

  public Scions(Store store) {
    store.entries().forEach(PREFIX, this::load);
  }

  private void load(String key, ByteSource in) {
    String holder = key.substring(PREFIX.length(), key.lastIndexOf('/'));
    if (Entries.number(key) == LISTED) {
      heads.put(holder, new Head(in.nextText(), in.nextUnsigned(), in.nextUnsigned()));
    }
    setsOf(holder).put(Entries.number(key), IdSet.readFrom(in));
  }

  /** Writes scions into a store that is being restored. The holder's next list replaces them. */
  public static void seed(String holder, String name, IdSet ids, WriteBatch batch) {
    String key = key(holder, LISTED);
    batch.putEntry(key, Entries.seal(key, ids.writeTo(new Head(name, 0, 0).encode())));
  }

  /** The identities of the services that have or had scions. */
  public Set<String> holders() {
    return heads.keySet();
  }

  public String nameOf(String holder) {
    return head(holder).name();
  }

  /** A copy of a holder's scions. It may name objects of a cycle that was reclaimed. */
  public IdSet of(String holder) {
    return IdSet.union(sets.getOrDefault(holder, Collections.emptyNavigableMap()).values());
  }

  /** Returns the scions that the holder may have requested after this stamp. */
  public IdSet requestedAfter(String holder, long stamp) {
    return head(holder).floor() > stamp
        ? of(holder)
        : IdSet.union(setsOf(holder).tailMap(stamp, false).values());
  }

  /** Visits each scion with a stamp no lower than its last request's. The stamps ascend. */
  public void forEachCounter(String holder, BiConsumer<IdSet, Long> visitor) {
    setsOf(holder)
        .forEach((stamp, ids) -> visitor.accept(ids, Math.max(stamp, head(holder).floor())));
  }

  /** Notes that some scions have ceased to keep anything, by a list, a removal or a cycle. */
  public void noteRelease() {
    releases++;
  }

  /** The number of such releases since the store was opened. */
  public long releases() {
    return releases;
  }

  public boolean isBanned(String holder) {
    return head(holder).listStamp() == BANNED;
  }

  public void grant(String holder, String name, long stamp, IdSet ids, Batch batch) {
    NavigableMap<Long, IdSet> known = setsOf(holder);
    if (!heads.containsKey(holder)) {
      putList(holder, new Head(name, 0, 0), new IdSet(), batch);
    }
    IdSet granted = ids.copy();
    granted.addAll(known.getOrDefault(stamp, new IdSet()));
    if (known.size() > MOST_GRANTS) {
      long upTo = known.descendingKeySet().stream().skip(MOST_GRANTS / 2).findFirst().orElseThrow();
      IdSet merged = dropGrants(holder, upTo, batch);
      if (stamp <= upTo) {
        granted.addAll(merged);
        put(holder, upTo, granted, batch);
        return;
      }
      put(holder, upTo, merged, batch);
    }
    put(holder, stamp, granted, batch);
  }

  /** Takes a reference list unless a later list is in, and returns the released scions. */
  public IdSet takeList(String holder, String name, long stamp, IdSet ids, Batch batch) {
    Head head = head(holder);
    if (stamp <= head.listStamp() || (ids.isEmpty() && !heads.containsKey(holder))) {
      return new IdSet();
    }
    long upTo = absorbedBy(stamp);
    Long latest = setsOf(holder).floorKey(upTo);
    IdSet before = dropGrants(holder, upTo, batch);
    before.addAll(setsOf(holder).getOrDefault(LISTED, new IdSet()));
    putList(
        holder,
        new Head(name, stamp, Math.max(head.floor(), latest == null ? 0 : latest)),
        ids,
        batch);
    return before.minus(ids);
  }

  /** Drops and returns all scions of a holder, which gets no more until it is pardoned. */
  public IdSet ban(String holder, Batch batch) {
    dropGrants(holder, Long.MAX_VALUE, batch);
    putList(holder, new Head(nameOf(holder), BANNED, 0), new IdSet(), batch);
    return of(holder);
  }

  public void pardon(String holder, Batch batch) {
    if (isBanned(holder)) {
      putList(holder, new Head(nameOf(holder), 0, 0), new IdSet(), batch);
    }
  }

  /** Returns the stamp of the latest grant that a list with this stamp knows of. */
  protected long absorbedBy(long listStamp) {
    return listStamp - 1;
  }

  private IdSet dropGrants(String holder, long upTo, Batch batch) {
    Map<Long, IdSet> grants = setsOf(holder).subMap(LISTED, false, upTo, true);
    grants.keySet().forEach(stamp -> batch.deleteEntry(key(holder, stamp)));
    batch.onPublish(grants::clear);
    return IdSet.union(grants.values());
  }

  private void put(String holder, long stamp, IdSet ids, Batch batch) {
    batch.putEntry(key(holder, stamp), ids.writeTo(new ByteSink()));
    batch.onPublish(() -> setsOf(holder).put(stamp, ids));
  }

  private void putList(String holder, Head head, IdSet ids, Batch batch) {
    batch.putEntry(key(holder, LISTED), ids.writeTo(head.encode()));
    batch.onPublish(
        () -> {
          heads.put(holder, head);
          setsOf(holder).put(LISTED, ids);
        });
  }

  private Head head(String holder) {
    return heads.getOrDefault(holder, new Head(holder, 0, 0));
  }

  private NavigableMap<Long, IdSet> setsOf(String holder) {
    return sets.computeIfAbsent(holder, key -> new TreeMap<>());
  }

  private static String key(String holder, long stamp) {
    return Entries.key(PREFIX + holder + "/", stamp);
  }
}
