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
 * The objects that each registered client may have: its last report, and the objects that it was
 * sent since, by stamp. All of them are roots. Guarded by the store's lock.
 */
public class Holdings {
  /** The key of the last report among a client's stamps, which are all higher. */
  public static final long REPORTED = 0;

  private static final int MANY_SETS = 256;
  private static final int SMALL_SET = 1_024;

  private final Map<String, NavigableMap<Long, IdSet>> byClient = new LinkedHashMap<>();
  private final Map<String, Holder> holders = new HashMap<>();
  private final Set<String> unreported = new LinkedHashSet<>();

  public void add(String client, String name) {
    holders.put(client, new Holder(Holder.Kind.REPLICA, name, client));
  }

  private Holder holder(String client) {
    return holders.getOrDefault(client, new Holder(Holder.Kind.REPLICA, client, client));
  }

  /** Adds the objects that were sent under a stamp. The table keeps the set. */
  public void hold(String client, long stamp, IdSet ids) {
    of(client).put(stamp, ids);
  }

  /**
   * As {@link #hold}, for a client whose sets are not stored. If it has many, a small last set
   * joins the new one, and so is released a little later.
   */
  public void holdJoined(String client, long stamp, IdSet ids) {
    NavigableMap<Long, IdSet> sets = of(client);
    Map.Entry<Long, IdSet> last = sets.size() < MANY_SETS ? null : sets.lastEntry();
    if (last == null
        || last.getKey() > stamp
        || last.getValue().size() >= SMALL_SET
        || ids.size() >= SMALL_SET) {
      hold(client, stamp, ids);
    } else {
      sets.remove(last.getKey());
      ids.forEach(last.getValue()::add);
      hold(client, stamp, last.getValue());
    }
  }

  /** Drops the sets that were sent up to a stamp, and keeps one set under a key instead. */
  public void replace(String client, long upTo, long key, IdSet ids) {
    sentUpTo(client, upTo).clear();
    hold(client, key, ids);
  }

  /** The keys of a client's sets, in ascending order. */
  public List<Long> stamps(String client) {
    return List.copyOf(of(client).keySet());
  }

  public int setCount(String client) {
    return of(client).size();
  }

  /** Whether the set under a key has exactly these members. */
  public boolean hasSet(String client, long key, IdSet ids) {
    return ids.hasSameMembers(of(client).getOrDefault(key, new IdSet()));
  }

  /** The objects that were sent since the last report and up to a stamp. */
  public IdSet unionUpTo(String client, long upTo) {
    return IdSet.union(sentUpTo(client, upTo).values());
  }

  public IdSet heldAmong(String client, IdSet ids) {
    IdSet held = new IdSet();
    of(client).values().forEach(set -> held.addAll(set.intersection(ids)));
    return held;
  }

  /** A copy of all ids that one client holds. */
  public IdSet union(String client) {
    return IdSet.union(byClient.getOrDefault(client, Collections.emptyNavigableMap()).values());
  }

  public void remove(String client) {
    byClient.remove(client);
    holders.remove(client);
    unreported.remove(client);
  }

  /** Notes that a restart lost the client's holdings, so it may hold anything until it reports. */
  public void awaitReport(String client) {
    unreported.add(client);
  }

  public void noteReport(String client) {
    unreported.remove(client);
  }

  public boolean isUnreported(String client) {
    return unreported.contains(client);
  }

  List<Holder> unreported() {
    return unreported.stream().map(this::holder).toList();
  }

  /** The visitor must neither keep nor change the sets. */
  void forEach(BiConsumer<Holder, IdSet> visitor) {
    byClient.forEach(
        (client, sets) -> {
          Holder holder = holder(client);
          sets.values().forEach(ids -> visitor.accept(holder, ids));
        });
  }

  protected NavigableMap<Long, IdSet> of(String client) {
    return byClient.computeIfAbsent(client, key -> new TreeMap<>());
  }

  private Map<Long, IdSet> sentUpTo(String client, long upTo) {
    return of(client).subMap(REPORTED, false, upTo, true);
  }
}
