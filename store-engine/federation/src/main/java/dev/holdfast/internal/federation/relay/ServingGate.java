package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import java.util.List;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Supplier;

/** Lets a relay's clients in, as long as it is not leaving and has not left. Thread-safe. */
final class ServingGate implements RelayedHistory.Upstream {
  private final UpstreamRegistration upstream;
  private final WriteThrough writes;

  /** Calls that can add to a child's holdings take the read lock. Leaving takes the write lock. */
  private final ReentrantReadWriteLock serving = new ReentrantReadWriteLock();

  ServingGate(UpstreamRegistration upstream, WriteThrough writes) {
    this.upstream = upstream;
    this.writes = writes;
  }

  @Override
  public <T> T call(Function<ObjectService, T> call) {
    return serve(() -> upstream.callUnregistered(call));
  }

  @Override
  public void follow() {
    serveWith(writes::catchUpIfBehind);
  }

  /** Runs work while no client is served. */
  void closedFor(Runnable work) {
    serving.writeLock().lock();
    try {
      work.run();
    } finally {
      serving.writeLock().unlock();
    }
  }

  /** Reads from the mirror, and first copies the named objects if it lacks one. */
  <T> T read(FetchRequest request, List<Long> named, Supplier<T> reading) {
    return serve(
        () -> {
          if (request.replica() != null || request.transaction() != null) {
            endDoubt();
          }
          try {
            return reading.get();
          } catch (StoreException e) {
            if (e.code() != ErrorCode.NOT_FOUND
                || named.stream().anyMatch(id -> id < 0 || id >= IdSet.ID_LIMIT)) {
              throw e;
            }
          }
          // No root reaches the object, or the object is newer than the mirror.
          writes.pull(IdSet.copyOf(named));
          return reading.get();
        });
  }

  /** Serves a call that promises to keep objects alive. */
  <T> T promise(Supplier<T> work) {
    return serve(
        () -> {
          endDoubt();
          return work.get();
        });
  }

  private void endDoubt() {
    if (upstream.isInDoubt()) {
      writes.pull(new IdSet());
    }
  }

  void serveWith(Runnable work) {
    serve(
        () -> {
          work.run();
          return true;
        });
  }

  /**
   * A call waits for the outcome of a leave, so that its client moves only if it was handed over.
   */
  <T> T serve(Supplier<T> work) {
    WriteThrough.lock(serving.readLock());
    try {
      upstream.checkNotLeft();
      return work.get();
    } finally {
      serving.readLock().unlock();
    }
  }
}
