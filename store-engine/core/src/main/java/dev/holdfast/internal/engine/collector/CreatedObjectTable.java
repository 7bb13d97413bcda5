package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.MissingObjectException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The created object table (COT). It has the objects that open transactions staged, which are never
 * swept, and the objects that they refer to or fetched, which are roots. A collection considers
 * only the objects that were readable at its start, so later commits need no entry. Thread-safe.
 */
public class CreatedObjectTable {
  /** The objects of one transaction. The collector sees them while the entry is in the table. */
  public static final class Entry {
    private final Store store;

    // Guarded by the store's lock.
    private final IdSet staged = new IdSet();
    private final IdSet held = new IdSet();

    public Entry(Store store) {
      this.store = store;
    }

    /** Keeps doomed objects from the sweep. Call it no later than their batch is published. */
    public void addStaged(IdSet ids) {
      store.runLocked(() -> staged.addAll(ids));
    }

    /** Holds objects that an open view keeps alive until this returns. */
    public void holdFetched(IdSet ids) {
      store.runLocked(() -> held.addAll(ids));
    }

    /** Checks that objects exist and holds them, in one step against condemning. */
    public void holdExisting(long[] ids) {
      store.whenDecided(
          ids,
          () -> {
            store.checkExist(ids, staged);
            Arrays.stream(ids).forEach(held::add);
          });
    }

    /** As {@link #holdExisting}, but skips missing objects. Returns the ids that it holds. */
    public IdSet holdThoseReadable(IdSet ids) {
      IdSet readable = new IdSet();
      store.whenDecided(
          ids.toArray(),
          () -> {
            readable.addAll(store.readableAmong(ids));
            held.addAll(readable);
          });
      return readable;
    }

    /** Fails if an object of this entry is lost. This is a safety net behind the collector. */
    public void checkIntact() {
      store.runLocked(
          () -> {
            if (staged.isEmpty() && held.isEmpty()) {
              return;
            }
            IdSet lost = staged.minus(store.doomedAmong(staged));
            lost.addAll(held.minus(staged).minus(store.readableAmong(held)));
            if (!lost.isEmpty()) {
              throw new MissingObjectException(lost.next(0));
            }
          });
    }

    /** A copy of the held ids. */
    public IdSet held() {
      return store.locked(held::copy);
    }

    public long stagedCount() {
      return store.locked(staged::size);
    }

    public long heldCount() {
      return store.locked(held::size);
    }
  }

  private final Store store;

  /** Guarded by the store's lock. */
  private final Map<Holder, Entry> entries = new LinkedHashMap<>();

  public CreatedObjectTable(Store store) {
    this.store = store;
  }

  public void add(Holder transaction, Entry entry) {
    store.runLocked(() -> entries.put(transaction, entry));
  }

  public void remove(Holder transaction) {
    store.runLocked(() -> entries.remove(transaction));
  }

  /** The visitor runs under the store's lock, and must neither keep nor change the sets. */
  void forEachHeld(BiConsumer<Holder, IdSet> visitor) {
    store.runLocked(
        () -> entries.forEach((transaction, entry) -> visitor.accept(transaction, entry.held)));
  }

  IdSet staged() {
    IdSet staged = new IdSet();
    store.runLocked(() -> entries.values().forEach(entry -> staged.addAll(entry.staged)));
    return staged;
  }

  long size() {
    return store.locked(
        () -> entries.values().stream().mapToLong(it -> it.staged.size() + it.held.size()).sum());
  }
}
