package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The store as of one commit. While the view is open, the collector keeps all that the roots and
 * the pinned objects reached at that commit. For one thread at a time.
 */
public final class View implements AutoCloseable, RecordSource {
  /** The holder of the view of one fetch. */
  public static final Holder FETCH = new Holder(Holder.Kind.SNAPSHOT, "fetch");

  /** The holder of the view of an export or another reader in this process. */
  public static final Holder READER = new Holder(Holder.Kind.SNAPSHOT, "reader");

  private static final int PREFETCHED = 1_024;

  /** Reads a kept state. For one thread at a time, but any thread may share or close it. */
  public interface Past extends SetTable.Earlier {
    /** Returns the first version of an object that a later commit has replaced, or null. */
    @Nullable ObjectRecord replaced(long id);

    Past share();

    void close();
  }

  private final Store store;
  private final StorePosition position;
  private final SetTable latestSets;
  private final @Nullable Past past;
  private final SetTable sets;
  private final long seq;
  private final Holder holder;
  private final RecordReader reader;

  /** Guarded by the store's lock. */
  private final IdSet pinned = new IdSet();

  /** The sets that a mirror has copied since, or null. It is replaced under the store's lock. */
  private volatile @Nullable IdSet hidden;

  private volatile boolean closed;
  private long discardsSeen;

  View(Store store, StorePosition position, SetTable sets, Holder holder) {
    this(store, position, sets, holder, null);
  }

  private View(
      Store store, StorePosition position, SetTable sets, Holder holder, @Nullable Past past) {
    this.past = past;
    this.latestSets = sets;
    this.sets = past == null || past.seq() == position.seq() ? sets : sets.asOf(past);
    this.position = position;
    this.store = store;
    this.seq = past == null ? position.seq() : past.seq();
    this.holder = holder;
    this.reader = store.records().reader();
  }

  public long seq() {
    return seq;
  }

  /** The last commit when the view was opened. It is later than {@link #seq} for a kept state. */
  public long openedAt() {
    return position.seq();
  }

  public Holder holder() {
    return holder;
  }

  /** The members and indexes of the sets. They can be read while the view is open. */
  public SetTable sets() {
    return sets;
  }

  @Override
  public NameDictionary names() {
    return store.names();
  }

  /** Visits the objects that a record refers to, and its members if it is a set. */
  public void forEachTarget(ObjectRecord record, LongConsumer visitor) {
    for (long target : record.references()) {
      visitor.accept(target);
    }
    sets.forEachMember(record.id(), visitor);
  }

  /** A copy of the pinned ids. */
  public IdSet pinned() {
    return store.locked(pinned::copy);
  }

  /** Pins the given objects that are readable and not frozen, and returns their ids. */
  public IdSet pinUsable(IdSet ids) {
    return store.locked(
        () -> {
          IdSet usable = store.usableAmong(ids);
          pinned.addAll(usable);
          return usable;
        });
  }

  /** Opens another view of the same commit, for another thread. Any thread may call it. */
  public View share() {
    return shareWith(holder);
  }

  /** As {@link #share}, for another holder. */
  public View shareWith(Holder other) {
    return store.locked(
        () -> {
          checkOpen();
          View shared =
              new View(store, position, latestSets, other, past == null ? null : past.share());
          shared.hidden = hidden;
          return store.snapshots().open(shared);
        });
  }

  /** Opens a view of an earlier state, which takes over the reader. Needs the store's lock. */
  public View asOf(Past earlier) {
    return store.snapshots().open(new View(store, position, latestSets, holder, earlier));
  }

  /**
   * Hides the sets that a mirror has just copied. Their records may be old enough for this view,
   * but it lacks their members. The caller must hold the store's lock.
   */
  public void hide(IdSet copiedSets) {
    IdSet all = copiedSets.copy();
    Optional.ofNullable(hidden).ifPresent(all::addAll);
    hidden = all;
  }

  /** Makes objects safe to read, even unreachable ones. Fails if the view lacks one of them. */
  public void pin(long[] ids) {
    store.whenDecided(
        ids,
        () -> {
          for (long id : ids) {
            if (!store.isReadable(id)) {
              throw notFound(id);
            }
            if (id >= position.nextId()) {
              throw createdLater(id);
            }
            checkNotHidden(id);
            pinned.add(id);
          }
        });
  }

  /** As {@link #pin}, but returns false for an object that this view does not have. */
  public boolean tryPin(long id) {
    try {
      pin(new long[] {id});
      read(id);
      return true;
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      return false;
    }
  }

  @Override
  public void prefetch(long[] ids) {
    reader.prefetch(ids);
  }

  /** Reads an object that is pinned, or that another object read from this view refers to. */
  @Override
  public ObjectRecord read(long id) {
    return read(id, new RecordCursor()).record();
  }

  public StoredObject decode(long id) {
    return store.records().decode(read(id));
  }

  /** Reads the waiting objects, lowest ids first, until none is left. The visitor may add ids. */
  public void drain(IdSet waiting, Consumer<ObjectRecord> visitor) {
    while (!waiting.isEmpty()) {
      long[] ids = waiting.take(PREFETCHED);
      prefetch(ids);
      for (long id : ids) {
        visitor.accept(read(id));
      }
    }
  }

  /** As {@link #read(long)}, but moves a cursor to the record. */
  public RecordCursor read(long id, RecordCursor cursor) {
    checkOpen();
    checkNotHidden(id);
    while (true) {
      if (store.records().version(reader.read(id, cursor)) <= seq) {
        return cursor;
      }
      ObjectRecord image = past == null ? store.locked(() -> beforeImage(id)) : replaced(id, past);
      if (image != null) {
        return cursor.on(image);
      }
      // The record may belong to a batch that was discarded.
      reader.forget();
    }
  }

  /** Reads the types of ascending, distinct ids. A type never changes, so it needs no image. */
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    reader.skim(ids, record -> visitor.accept(store.records().type(record), record.id()));
  }

  @Override
  public void close() {
    store.runLocked(
        () -> {
          if (past != null && !closed) {
            past.close();
          }
          closed = true;
          store.snapshots().close(this);
        });
  }

  public static StoreException notFound(long id) {
    return StoreException.notFound("object " + id + " was collected or never existed");
  }

  /** Returns null if a batch was discarded since the last call. The caller must then reread. */
  private @Nullable ObjectRecord beforeImage(long id) {
    checkOpen();
    if (discardsSeen != store.snapshots().discards()) {
      discardsSeen = store.snapshots().discards();
      return null;
    }
    ObjectRecord image =
        past == null
            ? store.snapshots().imageOf(id, seq)
            : store.snapshots().imageInFlight(id, seq);
    if (image == null) {
      throw createdLater(id);
    }
    return image;
  }

  /** As {@link #beforeImage}. A write that has failed may have shown a record, but not its past. */
  private @Nullable ObjectRecord replaced(long id, Past earlier) {
    ObjectRecord image = earlier.replaced(id);
    if (image == null) {
      return store.locked(() -> beforeImage(id));
    }
    if (store.records().version(image) > seq) {
      throw createdLater(id);
    }
    return image;
  }

  private StoreException createdLater(long id) {
    return StoreException.notFound(
        "object " + id + " was created after the snapshot of seq " + seq);
  }

  private void checkNotHidden(long id) {
    IdSet copiedSets = hidden;
    if (copiedSets != null && copiedSets.contains(id)) {
      throw StoreException.notFound(
          "set %d reached this relay after the snapshot of seq %d; begin again".formatted(id, seq));
    }
  }

  private void checkOpen() {
    if (closed) {
      throw StoreException.expired("the snapshot of seq " + seq + " is closed");
    }
  }
}
