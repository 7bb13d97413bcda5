package dev.holdfast.internal.offline.keys;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells which members of a complete set may have a unique key. The hints are in memory only, so
 * nothing on disk can disagree with the copies. The first use of a set reads all its members, and
 * later uses only those that were written since. Guarded by the replica's lock.
 */
public final class KeyHints implements LocalStore.Listener {
  private static final int MOST_SETS = 64;

  /** The tables then take at most about an eighth of the heap. Larger sets are scanned. */
  private static final long MOST_KEYS = Math.min(Runtime.getRuntime().maxMemory() / 256, 1 << 28);

  /** An entry stays when its member leaves or gets another key, until the table is made anew. */
  private static final class Table {
    final UniqueIndexes indexes;
    final IdsByHash holders = new IdsByHash();

    /** The members whose present keys are not among the entries. */
    final IdSet unread;

    long rebuildAbove = -1;

    Table(UniqueIndexes indexes, IdSet unread) {
      this.indexes = indexes;
      this.unread = unread;
    }
  }

  private final LocalStore store;

  /** By set, the least recently used first. */
  private final Map<Long, Table> tables = new LinkedHashMap<>();

  public KeyHints(LocalStore store) {
    this.store = store;
  }

  /**
   * Returns a function that adds to a set of ids all present members that may have a key, or null
   * if every member may. Those whose keys are unknown are added at once.
   */
  public @Nullable Consumer<UniqueIndexes.UniqueKey> gatherer(
      long set, UniqueIndexes indexes, IdSet candidates) {
    IdSet members = Objects.requireNonNull(store.memberships().membersOf(set));
    Table table = tables.remove(set);
    if (members.size() * indexes.size() > MOST_KEYS) {
      return null;
    }
    if (table == null
        || !table.indexes.areSameAs(indexes)
        || table.holders.size() > table.rebuildAbove) {
      table = new Table(indexes, members.copy());
    }
    if (!catchUp(table, members)) {
      return null;
    }
    tables.put(set, table);
    while (tables.size() > MOST_SETS
        || tables.values().stream().mapToLong(it -> it.holders.size()).sum() > MOST_KEYS) {
      tables.remove(tables.keySet().iterator().next());
    }
    candidates.addAll(table.unread);
    IdsByHash holders = table.holders;
    return key -> holders.forEach(key.hash(), candidates::add);
  }

  @Override
  public void published(SyncPosition position, Collection<LocalCopy> replaced) {
    tables.keySet().removeIf(set -> !store.memberships().isComplete(set));
  }

  @Override
  public void membersChanged(long set, IdSet flipped) {
    Table table = tables.get(set);
    if (table != null) {
      table.unread.addAll(flipped);
    }
  }

  @Override
  public void written(long id) {
    tables.forEach(
        (set, table) -> {
          IdSet members = store.memberships().membersOf(set);
          if (members != null && members.contains(id)) {
            table.unread.add(id);
          }
        });
  }

  /** Returns false if the members have too many keys. */
  private boolean catchUp(Table table, IdSet members) {
    for (long id = table.unread.next(0); id >= 0; id = table.unread.next(id + 1)) {
      Set<UniqueIndexes.UniqueKey> keys =
          members.contains(id) ? table.indexes.knownKeysOf(store.find(id)) : Set.of();
      if (keys != null) {
        table.unread.remove(id);
        for (UniqueIndexes.UniqueKey key : keys) {
          table.holders.add(key.hash(), id);
        }
      }
      if (table.holders.size() > MOST_KEYS) {
        return false;
      }
    }
    if (table.rebuildAbove < 0) {
      table.rebuildAbove = 2L * table.holders.size() + 1_024;
    }
    return true;
  }
}
