package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.StorageState;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A storage whose back end a {@link StorageMove} can replace while it is in use. Thread-safe. */
public final class MovableStorage implements PersistenceManager {
  /** Reads share the lock, so that a replaced copy can be closed after its last read. */
  private record Copy(PersistenceManager storage, ReadWriteLock reads) {
    Copy(PersistenceManager storage) {
      this(storage, new ReentrantReadWriteLock());
    }
  }

  /** The lock is fair, so that a busy writer cannot keep a move from its switch. */
  private final ReentrantLock writing = new ReentrantLock(true);

  private volatile Copy current;

  /** While it is unknown which copy the next start would use, neither may change. */
  private volatile boolean frozen;

  // Guarded by writing.
  private @Nullable TouchedKeys touched;
  private @Nullable WriteBatch unrecovered;
  private boolean closed;

  public MovableStorage(PersistenceManager storage) {
    current = new Copy(storage);
  }

  /** Whether writes are refused because the outcome of a switch is unknown. */
  public boolean isFrozen() {
    return frozen;
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    read(storage -> storage.readRecords(ids, visitor));
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    read(storage -> storage.scanRecords(fromId, toId, visitor));
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    Copy copy = enter();
    try {
      return copy.storage().readEntry(key);
    } finally {
      copy.reads().readLock().unlock();
    }
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    read(storage -> storage.scanEntries(fromKey, toKey, visitor));
  }

  @Override
  public long sizeBytes() {
    Copy copy = enter();
    try {
      return copy.storage().sizeBytes();
    } finally {
      copy.reads().readLock().unlock();
    }
  }

  @Override
  public StorageState state() {
    return current.storage().state();
  }

  @Override
  public void write(WriteBatch batch) {
    holdingWrites(
        () -> {
          if (frozen) {
            throw StorageException.unavailable(
                "nothing can be written until the catalog tells whether a migration took effect",
                null);
          }
          unrecovered = batch;
          try {
            current.storage().write(batch);
            unrecovered = null;
          } finally {
            // Note the batch only now, or a move could take the note and still read the old values.
            note(batch);
          }
        });
  }

  @Override
  public void recover() {
    holdingWrites(
        () -> {
          WriteBatch failed = unrecovered;
          if (failed != null) {
            try {
              current.storage().recover();
              unrecovered = null;
            } finally {
              // Recovery may take back values that a move has copied meanwhile.
              note(failed);
            }
          }
        });
  }

  @Override
  public boolean compact() {
    writing.lock();
    try {
      if (frozen) {
        return false;
      }
      unrecovered = new WriteBatch();
      boolean more = current.storage().compact();
      unrecovered = null;
      return more;
    } finally {
      writing.unlock();
    }
  }

  /** Waits for a write under way. The call may be repeated. */
  @Override
  public void close() {
    writing.lock();
    try {
      if (!closed) {
        closed = true;
        current.storage().close();
      }
    } finally {
      writing.unlock();
    }
  }

  /** Runs an action between two writes. */
  void holdingWrites(Runnable action) {
    writing.lock();
    try {
      if (closed) {
        throw StorageException.unavailable("the storage is closed", null);
      }
      action.run();
    } finally {
      writing.unlock();
    }
  }

  /** Notes every later write. */
  void startNoting(TouchedKeys notes) {
    holdingWrites(
        () -> {
          if (touched != null || frozen) {
            throw new IllegalStateException("another move is not over");
          }
          touched = notes;
        });
  }

  @SuppressWarnings("ReferenceEquality") // the very same notes
  void stopNoting(TouchedKeys notes) {
    writing.lock();
    try {
      if (notes == touched) {
        touched = null;
      }
    } finally {
      writing.unlock();
    }
  }

  void freeze() {
    frozen = true;
  }

  void thaw() {
    frozen = false;
  }

  /**
   * Switches to an equal copy. Call it while frozen.
   *
   * @return an action that closes the old copy, once the reads that it still serves are done
   */
  Runnable replace(PersistenceManager next) {
    Copy old = current;
    current = new Copy(next);
    return () -> {
      old.reads().writeLock().lock();
      try {
        old.storage().close();
      } finally {
        old.reads().writeLock().unlock();
      }
    };
  }

  private void note(WriteBatch batch) {
    if (touched != null) {
      touched.note(batch);
    }
  }

  private void read(Consumer<PersistenceManager> reader) {
    Copy copy = enter();
    try {
      reader.accept(copy.storage());
    } finally {
      copy.reads().readLock().unlock();
    }
  }

  /** Locks the current copy for a read. It never waits, since only a replaced copy is locked. */
  @SuppressWarnings("ReferenceEquality") // the very same copy
  private Copy enter() {
    while (true) {
      Copy copy = current;
      if (copy.reads().readLock().tryLock()) {
        if (copy == current) {
          return copy;
        }
        copy.reads().readLock().unlock();
      }
    }
  }
}
