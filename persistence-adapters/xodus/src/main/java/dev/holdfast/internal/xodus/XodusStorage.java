package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * The storage of one service in a directory of its own. Thread-safe.
 *
 * <p>A write that failed is always absent after {@link #recover}. Reads go on while the disk is
 * full, and opening needs no free space.
 */
public final class XodusStorage implements PersistenceManager {
  private static final int READ_ATTEMPTS = 10;
  private static final System.Logger LOG = System.getLogger(XodusStorage.class.getName());

  private final StoreDirectory directory;
  private final DiskCalls disk;

  /** Held for every change to the files, and taken before {@link #lifecycle}. */
  private final ReentrantLock writing = new ReentrantLock();

  /** Shared by readers; exclusive while the database is replaced or closed. */
  private final ReadWriteLock lifecycle = new ReentrantReadWriteLock();

  private volatile @Nullable XodusDatabase database;

  /** Set from the start of a change until it has succeeded: Xodus's rollback is not trusted. */
  private boolean suspect;

  private OptionalLong pendingCut = OptionalLong.empty();
  private volatile boolean closed;

  private XodusStorage(StoreDirectory directory, DiskCalls disk) {
    this.directory = directory;
    this.disk = disk;
    XodusRuntime.enter();
  }

  /**
   * Opens the store in a directory, and creates both if they are missing.
   *
   * @throws StorageException if the store is in use, damaged, or of a newer layout
   */
  public static XodusStorage open(Path directory) {
    return open(directory, new DiskCalls());
  }

  static XodusStorage open(Path directory, DiskCalls disk) {
    XodusStorage storage;
    try {
      storage = new XodusStorage(StoreDirectory.claim(directory, disk), disk);
    } catch (IOException e) {
      throw DiskCalls.failure(directory, e);
    }
    try {
      storage.recover();
      return storage;
    } catch (RuntimeException | Error e) {
      storage.close();
      throw e;
    }
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    GuardedVisitor delivery = new GuardedVisitor();
    RecordVisitor guarded = delivery.records(visitor);
    read(delivery, (tables, transaction) -> tables.records().read(transaction, ids, guarded));
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    GuardedVisitor delivery = new GuardedVisitor();
    RecordVisitor guarded = delivery.records(visitor);
    read(
        delivery,
        (tables, transaction) -> tables.records().scan(transaction, fromId, toId, guarded));
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    AtomicReference<byte @Nullable []> value = new AtomicReference<>();
    read(
        new GuardedVisitor(),
        (tables, transaction) -> value.set(tables.entries().read(transaction, key)));
    return value.get();
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    GuardedVisitor delivery = new GuardedVisitor();
    EntryVisitor guarded = delivery.entries(visitor);
    read(
        delivery,
        (tables, transaction) -> tables.entries().scan(transaction, fromKey, toKey, guarded));
  }

  @Override
  public void write(WriteBatch batch) {
    batch.checkStorable();
    writing.lock();
    try {
      change(
          open ->
              open.environment()
                  .executeInTransaction(
                      t -> open.tables().write(t, batch, directory::allowBlocks)));
      upkeep(open -> open.compactor().keepUp(batch));
    } finally {
      writing.unlock();
    }
  }

  @Override
  public void recover() {
    writing.lock();
    try {
      checkNotClosed();
      if (suspect || database == null) {
        exclusively(this::reopen);
      }
    } finally {
      writing.unlock();
    }
  }

  @Override
  public boolean compact() {
    AtomicBoolean more = new AtomicBoolean();
    writing.lock();
    try {
      change(open -> more.set(open.compactor().step()));
    } finally {
      writing.unlock();
    }
    return more.get();
  }

  @Override
  public long sizeBytes() {
    retryFailedRecovery();
    Lock shared = lifecycle.readLock();
    shared.lock();
    try {
      return current().sizeBytes();
    } finally {
      shared.unlock();
    }
  }

  /** Waits for the calls under way. Closing twice does nothing. */
  @Override
  public void close() {
    writing.lock();
    try (directory) {
      if (!closed) {
        closed = true;
        exclusively(
            () -> {
              closeDatabase();
              XodusRuntime.leave();
            });
      }
    } catch (IOException e) {
      throw DiskCalls.failure(directory.path(), e);
    } finally {
      writing.unlock();
    }
  }

  private void read(GuardedVisitor delivery, BiConsumer<XodusTrees, Transaction> reading) {
    retryFailedRecovery();
    for (int attempt = 1; ; attempt++) {
      Lock shared = lifecycle.readLock();
      shared.lock();
      try {
        current().read(reading);
        break;
      } catch (RuntimeException e) {
        if (delivery.visitorThrew()) {
          throw e;
        }
        XodusDatabase open = database;
        if (open == null || open.writer().failure() == null) {
          throw XodusFailures.of(directory.path(), e);
        }
        if (attempt == READ_ATTEMPTS) {
          throw StorageException.unavailable(
              "cannot read " + directory.path() + " while writes to it keep failing", e);
        }
      } finally {
        shared.unlock();
      }
      // A failed write leaves Xodus unable to read the end of its log until it is reopened.
      recover();
    }
    deleteFilesLeftForReaders();
  }

  /** The caller never hears of a failure during upkeep, and so may never ask for recovery. */
  private void retryFailedRecovery() {
    if (database == null) {
      recover();
    }
  }

  private void deleteFilesLeftForReaders() {
    XodusDatabase open = database;
    // This reader may have been the last to need an emptied file, and no write may ever come.
    if (open != null && open.compactor().hasFilesToDelete() && writing.tryLock()) {
      try {
        if (!closed && !suspect) {
          upkeep(latest -> latest.compactor().deleteUnreadFiles());
        }
      } finally {
        writing.unlock();
      }
    }
  }

  private void change(Consumer<XodusDatabase> action) {
    recover();
    XodusDatabase open = current();
    suspect = true;
    try {
      action.accept(open);
    } catch (RuntimeException e) {
      StorageException failure =
          Objects.requireNonNullElseGet(
              open.writer().failure(), () -> XodusFailures.of(directory.path(), e));
      // Readers should not have to wait for the caller to recover.
      try {
        recover();
      } catch (StorageException again) {
        failure.addSuppressed(again);
      }
      throw failure;
    }
    suspect = false;
  }

  /** Makes a change that the caller did not ask for, and only logs its failure. */
  private void upkeep(Consumer<XodusDatabase> action) {
    try {
      change(action);
    } catch (StorageException e) {
      LOG.log(System.Logger.Level.WARNING, "cannot give space back: " + e.getMessage());
    }
  }

  private void reopen() {
    closeDatabase();
    try {
      // After a failed sync the system's cache may show bytes that the disk lacks.
      pendingCut.ifPresent(new LogWriter(directory.path(), disk)::cutAt);
      pendingCut = OptionalLong.empty();
      database = XodusDatabase.open(directory.path(), disk);
      suspect = false;
    } catch (IOException e) {
      throw DiskCalls.failure(directory.path(), e);
    } catch (RuntimeException e) {
      throw XodusFailures.of(directory.path(), e);
    }
  }

  private void closeDatabase() {
    XodusDatabase open = database;
    if (open != null) {
      database = null;
      pendingCut = OptionalLong.of(open.syncedEnd());
      open.close();
    }
  }

  private void exclusively(Runnable action) {
    // Xodus hands work to its own threads as it opens and closes, and must wait for them.
    boolean interrupted = Thread.interrupted();
    Lock exclusive = lifecycle.writeLock();
    exclusive.lock();
    try {
      action.run();
    } finally {
      exclusive.unlock();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private XodusDatabase current() {
    XodusDatabase open = database;
    if (open == null) {
      checkNotClosed();
      throw StorageException.unavailable(
          "the store in " + directory.path() + " has not yet recovered from a failure", null);
    }
    return open;
  }

  private void checkNotClosed() {
    if (closed) {
      throw StorageException.unavailable("the store in " + directory.path() + " is closed", null);
    }
  }
}
