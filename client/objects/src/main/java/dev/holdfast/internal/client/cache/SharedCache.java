package dev.holdfast.internal.client.cache;

import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The records that all workspaces of a store share. Each record is known to be current from its
 * version up to the commit {@link #seq}. Every new transaction lists the objects that changed since
 * that commit, and so advances it. Thread-safe.
 */
public final class SharedCache {
  private static final System.Logger LOG = System.getLogger(SharedCache.class.getName());
  private static final int MOST_LOGGED = 20_000;

  private final RecordMap records;
  private final SwapSpace swapSpace;
  private final SwappedRecords swapped;

  /** The latest version of each object changed after {@link #loggedAfter}, up to {@link #seq}. */
  private final Map<Long, Long> log = new HashMap<>();

  private long loggedAfter;
  private long seq;

  public SharedCache(long bytes, long seq, SwapSpace swapSpace) {
    this.swapSpace = swapSpace;
    this.swapped = new SwappedRecords(swapSpace);
    this.records = new RecordMap(bytes);
    this.seq = seq;
    this.loggedAfter = seq;
  }

  public synchronized long seq() {
    return seq;
  }

  /** Advances to a transaction that was asked for the changes since an earlier {@link #seq}. */
  public synchronized void advance(Transaction transaction) {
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
      swapped.remove(change.id());
      PackedObject cached = records.peek(change.id());
      if (cached != null && cached.version() < change.version()) {
        records.remove(change.id());
      }
    }
  }

  /** Returns the record as of a snapshot's commit, or null if that version is not cached. */
  public synchronized @Nullable PackedObject get(long id, long snapshot) {
    PackedObject cached = records.get(id);
    return cached != null && cached.version() <= snapshot ? cached : null;
  }

  /** Adds records that were current at a commit. Returns those refused as possibly outdated. */
  public synchronized List<PackedObject> offer(List<PackedObject> offered, long asOf) {
    List<PackedObject> refused = new ArrayList<>(0);
    for (PackedObject record : offered) {

      PackedObject known = records.peek(record.id());
      // Our own commit may be cached already, though no transaction has listed it yet.
      boolean superseded = known != null && known.version() > record.version();
      boolean current =
          asOf >= seq || (asOf >= loggedAfter && log.getOrDefault(record.id(), 0L) <= asOf);
      if (current && !superseded) {
        swapped.remove(record.id());
        records.put(record);
      } else {
        refused.add(record);
      }
    }
    return refused;
  }

  /** Whether {@link #offer} can still tell which records of a commit are current. */
  public synchronized boolean takesRecordsOf(long commit) {
    return commit >= loggedAfter;
  }

  /** Whether it is certain that none of these objects changed after a commit. */
  public synchronized boolean unchangedSince(long commit, IdSet ids) {
    return commit >= loggedAfter
        && log.entrySet().stream()
            .noneMatch(it -> it.getValue() > commit && ids.contains(it.getKey()));
  }

  public synchronized void remove(long id) {
    swapped.remove(id);
    records.remove(id);
  }

  public synchronized void clear() {
    swapped.clear();
    records.clear();
  }

  /** Drops the records not used since the last call. */
  public synchronized void age() {
    records.age();
    swapped.age();
  }

  /** Adds what the records hold, swapped ones too. */
  public void addHeldTo(HeldReferences held) {
    List<PackedObject> all;
    synchronized (this) {
      swapped.addHeldTo(held);
      all = records.all();
    }
    held.addAll(all);
  }

  /** Moves this share of the records to the swap store, starting with the older generation. */
  public void swapOut(int percent) {
    List<PackedObject> all;
    synchronized (this) {
      all = records.all();
    }
    int end = (int) (all.size() * (long) percent / 100);
    ByteSink cluster = new ByteSink();
    for (int start = 0, next = 0; next < end; ) {
      all.get(next++).writeTo(cluster);
      if (cluster.size() >= SwapSpace.CLUSTER_BYTES || next == end) {
        long number = swapSpace.put(cluster);
        if (number == 0) {
          return;
        }
        replaceByCluster(number, all.subList(start, next));
        cluster = new ByteSink();
        start = next;
      }
    }
  }

  /** Brings back the swapped cluster that has this object. Returns false if there is none. */
  public boolean swapIn(long id) {
    long number;
    synchronized (this) {
      number = swapped.clusterOf(id);
    }
    if (number == 0) {
      return false;
    }
    List<PackedObject> back = new ArrayList<>();
    try {
      for (ByteSource in = swapSpace.get(number); !in.atEnd(); ) {
        back.add(PackedObject.readFrom(in));
      }
    } catch (UnavailableException e) {
      LOG.log(System.Logger.Level.DEBUG, "swapped records are fetched again instead", e);
    }
    synchronized (this) {
      IdSet current = swapped.take(number);
      back.stream()
          .filter(it -> current.contains(it.id()) && records.peek(it.id()) == null)
          .forEach(records::put);
    }
    return true;
  }

  private synchronized void replaceByCluster(long number, List<PackedObject> written) {
    List<PackedObject> current =
        written.stream().filter(it -> records.peek(it.id()) == it).toList();
    current.forEach(record -> records.remove(record.id()));
    swapped.add(number, current);
  }
}
