package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.collector.Holder;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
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

  Holder holder(String replica) {
    return holders.getOrDefault(replica, new Holder(Holder.Kind.REPLICA, replica, replica));
  }

  /** One replica's sets, to read or change. */
  public NavigableMap<Long, IdSet> of(String replica) {
    return byReplica.computeIfAbsent(replica, key -> new TreeMap<>());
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

  /** The replicas whose holdings a restart lost, and that may hold anything; to read or change. */
  public Set<String> unreported() {
    return unreported;
  }

  public void forEach(BiConsumer<Holder, IdSet> visitor) {
    byReplica.forEach(
        (replica, sets) -> {
          Holder holder = holder(replica);
          sets.values().forEach(ids -> visitor.accept(holder, ids));
        });
  }
}
