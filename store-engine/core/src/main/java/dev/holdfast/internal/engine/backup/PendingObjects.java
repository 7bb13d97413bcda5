package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ScratchMemory;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BeforeImage;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * The objects that one backup has yet to send, kept as they were when it began. Each is either
 * still in storage, where the sweep is held for it, or was set aside before a commit overwrote it.
 *
 * <p>{@link BeforeImage} says why a backup does not read from a view. Thread-safe. Its monitor is
 * taken before the store's lock, and is never held while the backup reads storage or writes to its
 * client.
 */
final class PendingObjects implements AutoCloseable {
  private final Store store;
  private final ScratchMemory spool;
  private IdSet stored = new IdSet();
  private long spoolTaken;
  private boolean holding;
  private SetStore.@Nullable Lease sets;
  private @Nullable Past past;
  private @Nullable StoreException failure;

  PendingObjects(Store store) {
    this.store = store;
    this.spool = new ScratchMemory(store.settings().scratchDirectory());
  }

  /** Takes over the set and holds the sweep. Call it in the writer, between two batches. */
  synchronized void begin(IdSet readable) {
    check();
    store.holdSweep();
    holding = true;
    stored = readable;
    stored.expandRuns();
  }

  /** Keeps the present members of the sets readable, at most until the backup is over. */
  synchronized SetStore.Lease leaseSets() {
    check();
    sets = store.sets().lease();
    return sets;
  }

  /** Keeps the present past in storage, until the backup is over. */
  synchronized KeptStates hold(Past kept) {
    check();
    kept.hold();
    past = kept;
    return kept.kept();
  }

  /** Saves the objects that a batch will overwrite. A failure ends the backup, not the batch. */
  synchronized void setAside(Batch batch) {
    try {
      for (BeforeImage image : batch.beforeImages()) {
        long id = image.record().id();
        if (stored.remove(id)) {
          spool(new BackedUpObject(id, image.version(), image.record().draft()));
        }
      }
    } catch (RuntimeException | Error e) {
      StoreException cause = RuntimeEnvironment.failure(e);
      fail(new StoreException(cause.code(), "the backup failed: " + cause.getMessage(), cause));
    }
  }

  /** Returns the next ids to read from storage. Once there are none, the sweep goes on. */
  synchronized long[] nextStored(int limit) {
    check();
    if (stored.isEmpty()) {
      releaseSweep();
    }
    return stored.first(limit);
  }

  /** Whether a record that was read before this call is untouched, and so must be sent. */
  synchronized boolean claim(long id) {
    check();
    return stored.remove(id);
  }

  /** Returns the next object that was set aside, or null if there are no more. */
  synchronized @Nullable BackedUpObject nextSpooled() {
    check();
    if (spoolTaken == spool.size()) {
      return null;
    }
    int length = (int) spool.getLong(spoolTaken);
    byte[] bytes = spool.get(spoolTaken + Long.BYTES, length);
    spoolTaken += ScratchMemory.padded((long) Long.BYTES + length);
    return BackedUpObject.readFrom(new ByteSource(bytes));
  }

  /** Releases the sweep and the spool at once. The sender learns why at its next call. */
  synchronized void fail(StoreException cause) {
    if (failure == null) {
      failure = cause;
      stored = new IdSet();
      releaseSweep();
      spool.close();
      if (sets != null) {
        sets.close();
      }
      if (past != null) {
        past.release();
      }
    }
  }

  synchronized void check() {
    if (failure != null) {
      throw failure;
    }
  }

  @Override
  public void close() {
    fail(StoreException.expired("the backup is over"));
  }

  private void spool(BackedUpObject object) {
    byte[] bytes = object.writeTo(new ByteSink()).toArray();
    long offset = spool.allocate((long) Long.BYTES + bytes.length);
    spool.putLong(offset, bytes.length);
    spool.put(offset + Long.BYTES, bytes);
  }

  private void releaseSweep() {
    if (holding) {
      holding = false;
      store.releaseSweep();
    }
  }
}
