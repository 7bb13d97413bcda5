package dev.holdfast.internal.client;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;

/**
 * Makes a storage's changes on a thread of its own. A replica writes on the program's threads, and
 * an interrupt of one of them would close the file for all. Thread-safe.
 */
final class UninterruptedStorage extends ForwardingStorage {
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(new DaemonThreads("holdfast-replica-writer"));

  UninterruptedStorage(PersistenceManager storage) {
    super(storage);
  }

  @Override
  public void write(WriteBatch batch) {
    await(Executors.callable(() -> super.write(batch), true));
  }

  @Override
  public void recover() {
    await(Executors.callable(super::recover, true));
  }

  @Override
  public boolean compact() {
    return await(super::compact);
  }

  @Override
  public synchronized void close() {
    if (!thread.isShutdown()) {
      try {
        await(Executors.callable(super::close, true));
      } finally {
        thread.shutdown();
      }
    }
  }

  private boolean await(Callable<Boolean> change) {
    boolean interrupted = false;
    try {
      Future<Boolean> done = thread.submit(change);
      while (true) {
        try {
          return done.get();
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    } catch (RejectedExecutionException e) {
      throw StorageException.unavailable("the replica is closed", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) Objects.requireNonNull(e.getCause());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
