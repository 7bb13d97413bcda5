package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The store as of one commit. While it is open, the collector keeps what the roots and its pinned
 * objects reached then. For one thread at a time.
 */
public final class View implements AutoCloseable {
  /** Who holds the view of one fetch. */
  public static final Holder FETCH = new Holder(Holder.Kind.SNAPSHOT, "fetch");

  /** Who holds the view of an export or another reader in this process. */
  public static final Holder READER = new Holder(Holder.Kind.SNAPSHOT, "reader");

  private final Store store;
  private final StorePosition position;
  private final long seq;
  private final Holder holder;
  private final RecordReader reader;

  /** Guarded by the store's lock. */
  private final IdSet pinned = new IdSet();

  private volatile boolean closed;
  private long discardsSeen;

  View(Store store, StorePosition position, Holder holder) {
    this.position = position;
    this.store = store;
    this.seq = position.seq();
    this.holder = holder;
    this.reader = store.records().reader();
  }

  public long seq() {
    return seq;
  }

  public Holder holder() {
    return holder;
  }

  /** A copy of the ids that are pinned. */
  public IdSet pinned() {
    return store.locked(pinned::copy);
  }

  /** Pins those of the objects that are readable and not frozen, and returns their ids. */
  public IdSet pinUsable(IdSet ids) {
    return store.locked(
        () -> {
          IdSet usable = store.usableAmong(ids);
          pinned.addAll(usable);
          return usable;
        });
  }

  /** Another view of the same commit, for another thread. Any thread may call it. */
  public View share() {
    return store.locked(
        () -> {
          checkOpen();
          return store.snapshots().open(store, position, holder);
        });
  }

  /** Makes objects safe to read, also unreachable ones. One that is gone is not found. */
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
            pinned.add(id);
          }
        });
  }

  /** As {@link #pin}, but false for an object that this view does not have. */
  public boolean tryPin(long id) {
    try {
      pin(new long[] {id});
      read(id);
      return true;
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND) {
        throw e;
      }
      return false;
    }
  }

  /** Announces the next reads: ascending, distinct ids. */
  public void prefetch(long[] ids) {
    reader.prefetch(ids);
  }

  /** An object that is pinned, or that one read from this view refers to. */
  public ObjectRecord read(long id) {
    return read(id, new RecordCursor()).record();
  }

  /** As {@link #read(long)}, by moving a cursor there. */
  public RecordCursor read(long id, RecordCursor cursor) {
    checkOpen();
    while (true) {
      if (store.records().version(reader.read(id, cursor)) <= seq) {
        return cursor;
      }
      ObjectRecord image = store.locked(() -> beforeImage(id));
      if (image != null) {
        return cursor.on(image);
      }
      // The record may belong to a write that was taken back.
      reader.forget();
    }
  }

  /** For ascending, distinct ids. A type never changes, so this needs no before-image. */
  public void forEachType(long[] ids, ObjLongConsumer<String> visitor) {
    reader.skim(ids, record -> visitor.accept(store.records().type(record), record.id()));
  }

  @Override
  public void close() {
    store.runLocked(
        () -> {
          closed = true;
          store.snapshots().close(this);
        });
  }

  public static StoreException notFound(long id) {
    return new StoreException(
        ErrorCode.NOT_FOUND, "object " + id + " was collected or never existed");
  }

  /** Null if a write was taken back since the last call, so that the record must be read again. */
  private @Nullable ObjectRecord beforeImage(long id) {
    checkOpen();
    if (discardsSeen != store.snapshots().discards()) {
      discardsSeen = store.snapshots().discards();
      return null;
    }
    ObjectRecord image = store.snapshots().imageOf(id, seq);
    if (image == null) {
      throw createdLater(id);
    }
    return image;
  }

  private StoreException createdLater(long id) {
    return new StoreException(
        ErrorCode.NOT_FOUND, "object " + id + " was created after the snapshot of seq " + seq);
  }

  private void checkOpen() {
    if (closed) {
      throw new StoreException(ErrorCode.EXPIRED, "the snapshot of seq " + seq + " is closed");
    }
  }
}
