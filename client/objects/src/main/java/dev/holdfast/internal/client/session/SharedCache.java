package dev.holdfast.internal.client.session;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.ObjectVersion;
import dev.holdfast.store.Transaction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The records that all workspaces of a store share. Each is known to be current from its version up
 * to one commit, the same for all. Every new transaction says what changed since, and so moves that
 * on. Thread-safe.
 */
final class SharedCache {
  private static final int MOST_LOGGED = 20_000;

  private final RecordMap records;

  /**
   * The latest version of each object that changed after {@link #loggedAfter}, up to {@link #seq}.
   */
  private final Map<Long, Long> log = new HashMap<>();

  private long loggedAfter;
  private long seq;

  SharedCache(long bytes, long seq) {
    this.records = new RecordMap(bytes);
    this.seq = seq;
    this.loggedAfter = seq;
  }

  synchronized long seq() {
    return seq;
  }

  /** Takes in a transaction that was asked what changed since an earlier {@link #seq}. */
  synchronized void advance(Transaction transaction) {
    if (transaction.seq() <= seq) {
      return;
    }
    List<ObjectVersion> changed = transaction.changed();
    if (changed == null || log.size() + changed.size() > MOST_LOGGED) {
      log.clear();
      loggedAfter = changed == null ? transaction.seq() : seq;
    }
    seq = transaction.seq();
    if (changed == null) {
      clear();
      return;
    }
    for (ObjectVersion change : changed) {
      log.put(change.id(), change.version());
      Cached cached = records.peek(change.id());
      if (cached != null && cached.version() < change.version()) {
        records.remove(change.id());
      }
    }
  }

  /** The record as of a transaction's snapshot, if it is here. */
  synchronized @Nullable Cached get(long id, long snapshot) {
    Cached cached = records.get(id);
    return cached != null && cached.version() <= snapshot ? cached : null;
  }

  /**
   * Adds records that were current at a commit.
   *
   * @return those that it cannot take, because they may have changed since
   */
  synchronized List<Cached> offer(List<Cached> offered, long asOf) {
    List<Cached> refused = new ArrayList<>(0);
    for (Cached record : offered) {

      Cached known = records.peek(record.id());
      // Our own commit may be here already, though no transaction has told of it yet.
      boolean superseded = known != null && known.version() > record.version();
      boolean current =
          asOf >= seq || (asOf >= loggedAfter && log.getOrDefault(record.id(), 0L) <= asOf);
      if (current && !superseded) {
        records.put(record);
      } else {
        refused.add(record);
      }
    }
    return refused;
  }

  /** Whether {@link #offer} can still tell which records of a commit are current. */
  synchronized boolean takesRecordsOf(long commit) {
    return commit >= loggedAfter;
  }

  /** Whether it is certain that none of these changed after a commit. */
  synchronized boolean unchangedSince(long commit, IdSet ids) {
    return commit >= loggedAfter
        && log.entrySet().stream()
            .noneMatch(it -> it.getValue() > commit && ids.contains(it.getKey()));
  }

  synchronized void remove(long id) {
    records.remove(id);
  }

  synchronized void clear() {
    records.age();
    records.age();
  }

  /** Drops what was not used since the last call, and returns the rest. */
  synchronized List<Cached> age() {
    records.age();
    return records.all();
  }
}
