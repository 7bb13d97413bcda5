package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.engine.keys.RunStore;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Function;
import java.util.stream.Stream;

/** The published {@link SetTable} of one storage, and the leases on earlier ones. Thread-safe. */
public final class SetStore {

  /** The format of a store with a set. The first release would not keep its members alive. */
  public static final int FORMAT = 2;

  private static final int MOST_DECODED = 1_024;

  /** Keeps a table's pages in storage until it is closed. */
  public final class Lease implements AutoCloseable {
    private final SetTable table = published;

    public SetTable table() {
      return table;
    }

    @Override
    public void close() {
      synchronized (leases) {
        leases.remove(this);
      }
    }
  }

  private final RunStore keys;
  private final Map<Long, SetIndexes> decoded = new ConcurrentHashMap<>();
  private final Set<Lease> leases = new HashSet<>();
  private final Set<UniqueKeyWatch> watches = new CopyOnWriteArraySet<>();
  private volatile SetTable published;

  public SetStore(PersistenceManager storage, int pageBytes) {
    this.keys = new RunStore(storage, pageBytes);
    KeyTable table = keys.load();
    IdSet ids = new IdSet();
    IdSet building = new IdSet();
    table
        .scan(SetKeys.range(SetKeys.INDEXES))
        .forEach(
            entry -> {
              long set = SetKeys.numberIn(entry.key(), 0);
              ids.add(set);
              if (SetIndexes.isBuilding(entry.value())) {
                building.add(set);
              }
            });
    this.published = new SetTable(this, table, ids, building, true);
  }

  public RunStore keys() {
    return keys;
  }

  /** Only the writer and a view may read pages of the result; others take a {@link #lease}. */
  public SetTable published() {
    return published;
  }

  void publish(SetTable table) {
    published = table;
  }

  public Lease lease() {
    synchronized (leases) {
      Lease lease = new Lease();
      leases.add(lease);
      return lease;
    }
  }

  /** Reads the published table under a lease. */
  public <T> T read(Function<SetTable, T> reader) {
    try (Lease lease = lease()) {
      return reader.apply(lease.table());
    }
  }

  /** The published table, and all that are leased. */
  public List<SetTable> inUse() {
    synchronized (leases) {
      return Stream.concat(Stream.of(published), leases.stream().map(Lease::table)).toList();
    }
  }

  Set<UniqueKeyWatch> watches() {
    return watches;
  }

  /** Spares parsing the fields of the indexes again after each commit. */
  SetIndexes decode(long set, byte[] value) {
    SetIndexes known = decoded.get(set);
    if (known == null || !Arrays.equals(known.encoded(), value)) {
      known = SetIndexes.decode(set, value);
      if (decoded.size() >= MOST_DECODED) {
        decoded.clear();
      }
      decoded.put(set, known);
    }
    return known;
  }
}
