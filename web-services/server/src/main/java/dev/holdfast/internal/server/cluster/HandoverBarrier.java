package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Keeps requests and handovers apart: a service leaves between two requests. Requests that arrive
 * meanwhile wait, and are then forwarded. Thread-safe.
 */
final class HandoverBarrier {
  private final Map<ServiceName, ReentrantReadWriteLock> locks = new ConcurrentHashMap<>();

  /** Returns the lock that a request must hold while it uses a service. */
  ReentrantReadWriteLock.ReadLock of(ServiceName name) {
    return lock(name).readLock();
  }

  /** Waits for running requests to end, then runs the action and tells it whether they did. */
  void holdingBack(ServiceName name, Duration patience, Consumer<Boolean> action) {
    ReentrantReadWriteLock.WriteLock lock = lock(name).writeLock();
    boolean alone = false;
    try {
      alone = lock.tryLock(patience.toNanos(), TimeUnit.NANOSECONDS);
      action.accept(alone);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw StoreException.unavailable("the server is stopping");
    } finally {
      if (alone) {
        lock.unlock();
      }
    }
  }

  void keepOnly(Predicate<ServiceName> hosted) {
    locks.keySet().removeIf(hosted.negate());
  }

  private ReentrantReadWriteLock lock(ServiceName name) {
    return locks.computeIfAbsent(name, key -> new ReentrantReadWriteLock(true));
  }
}
