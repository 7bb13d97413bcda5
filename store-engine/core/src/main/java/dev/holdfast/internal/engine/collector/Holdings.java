package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.collector.Holder;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/**
 * What each replica may have: its last report, and what it was sent since, by stamp. All are roots.
 * Guarded by the store's lock.
 */
public class Holdings {
  /** Stands for the report among a replica's stamps, which start above it. */
  public static final long REPORTED = 0;

  private final Map<String, NavigableMap<Long, IdSet>> byReplica = new LinkedHashMap<>();
  private final Map<String, Holder> holders = new HashMap<>();
  private final Set<String> unreported = new LinkedHashSet<>();

  public void add(String replica, String name) {
    holders.put(replica, new Holder(Holder.Kind.REPLICA, name, replica));
  }

  private Holder holder(String replica) {
    return holders.getOrDefault(replica, new Holder(Holder.Kind.REPLICA, replica, replica));
  }

  /** Adds the objects that were sent under a stamp. The table keeps the set. */
  public void hold(String replica, long stamp, IdSet ids) {
    of(replica).put(stamp, ids);
  }

  /** Drops the sets that were sent up to a stamp, and keeps one set under a key instead. */
  public void replace(String replica, long upTo, long key, IdSet ids) {
    sentUpTo(replica, upTo).clear();
    hold(replica, key, ids);
  }

  /** The keys of a client's sets, in ascending order. */
  public List<Long> stamps(String replica) {
    return List.copyOf(of(replica).keySet());
  }

  public int setCount(String replica) {
    return of(replica).size();
  }

  /** Whether the set under a key has exactly these members. */
  public boolean hasSet(String replica, long key, IdSet ids) {
    return ids.hasSameMembers(of(replica).getOrDefault(key, new IdSet()));
  }

  /** The objects that were sent since the last report and up to a stamp. */
  public IdSet unionUpTo(String replica, long upTo) {
    IdSet all = new IdSet();
    sentUpTo(replica, upTo).values().forEach(all::addAll);
    return all;
  }

  public IdSet heldAmong(String replica, IdSet ids) {
    IdSet held = new IdSet();
    of(replica).values().forEach(set -> held.addAll(set.intersection(ids)));
    return held;
  }

  /** All that one replica holds, as a copy. */
  public IdSet union(String replica) {
    IdSet all = new IdSet();
    byReplica.getOrDefault(replica, Collections.emptyNavigableMap()).values().forEach(all::addAll);
    return all;
  }

  public void remove(String replica) {
    byReplica.remove(replica);
    holders.remove(replica);
    unreported.remove(replica);
  }

  /** A restart has lost the client's holdings, so it may hold anything until it reports. */
  public void awaitReport(String replica) {
    unreported.add(replica);
  }

  public void noteReport(String replica) {
    unreported.remove(replica);
  }

  public boolean isUnreported(String replica) {
    return unreported.contains(replica);
  }

  List<Holder> unreported() {
    return unreported.stream().map(this::holder).toList();
  }

  /** The visitor must neither keep nor change the sets. */
  void forEach(BiConsumer<Holder, IdSet> visitor) {
    byReplica.forEach(
        (replica, sets) -> {
          Holder holder = holder(replica);
          sets.values().forEach(ids -> visitor.accept(holder, ids));
        });
  }

  protected NavigableMap<Long, IdSet> of(String replica) {
    return byReplica.computeIfAbsent(replica, key -> new TreeMap<>());
  }

  private Map<Long, IdSet> sentUpTo(String replica, long upTo) {
    return of(replica).subMap(REPORTED, false, upTo, true);
  }
}
