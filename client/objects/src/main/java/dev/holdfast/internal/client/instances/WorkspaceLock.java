package dev.holdfast.internal.client.instances;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Guards one workspace, and decides which threads may use it. A read or write admits its own thread
 * and, for reading, the workers of parallel streams. At other times any thread is admitted, but
 * only one at a time.
 */
final class WorkspaceLock extends ReentrantLock {
  /** A thread that runs for this long without taking the lock is busy with something else. */
  private static final long MOST_WAITED_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private static final long PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(20);

  private final Runnable onOtherThread;

  /** The threads that took the lock lately. Weak, so that a workspace can end with its thread. */
  private final Set<Thread> users = Collections.newSetFromMap(new WeakHashMap<>());

  /** The thread of the running read or write. */
  private @Nullable Thread owner;

  private long lastUser;
  private boolean mayBeShared;

  /** Above 0 while Holdfast may be calling the program's code, so no object may be hollowed. */
  private int nesting;

  WorkspaceLock(Runnable onOtherThread) {
    this.onOtherThread = onOtherThread;
  }

  /** Takes the lock. Unless {@code waits}, throws if another thread of the program is using it. */
  void enter(boolean waits) {
    Thread current = Thread.currentThread();
    if (!tryLock()) {
      Thread other = getOwner();
      if (!waits
          && nesting > 0
          && owner == null
          && isPlain(current)
          && other != null
          && isPlain(other)) {
        throw new HoldfastException(
            "this object or workspace is in use on another thread, "
                + StoreException.quote(other.toString())
                + "; each thread gets its own instances, from a root or with find()");
      }
      lock();
    }
    if (owner != null && owner != current && isPlain(current)) {
      HoldfastException refusal = belongsTo(owner);
      unlock();
      throw refusal;
    }
    if (current.getId() != lastUser) {
      lastUser = current.getId();
      users.add(current);
      mayBeShared = true;
      onOtherThread.run();
    }
    nesting++;
  }

  boolean isOutermost() {
    return nesting == 1;
  }

  void leave() {
    nesting--;
    unlock();
  }

  /** Reserves the workspace for the thread of a read or write. Null ends the reservation. */
  void reserveFor(@Nullable Thread only) {
    owner = only;
    if (only != null && isShared()) {
      users.retainAll(Set.of(only));
    }
  }

  /** Refuses a worker of a parallel stream. */
  void requireOwner() {
    if (owner != null && owner != Thread.currentThread()) {
      throw belongsTo(owner);
    }
  }

  /** Whether another thread may be reading fields right now. */
  boolean isShared() {
    // Asking a weak set for its size takes a while.
    mayBeShared = mayBeShared && users.size() > 1;
    return mayBeShared;
  }

  /**
   * Returns once no other thread can be between the test of a trap and the read of its field. The
   * other threads stop at their next trap, since this thread has the lock.
   */
  void awaitOthers() {
    long deadline = System.nanoTime() + MOST_WAITED_NANOS;
    for (Thread user : List.copyOf(users)) {
      while (user != Thread.currentThread() && user.getState() == Thread.State.RUNNABLE) {
        if (System.nanoTime() - deadline > 0) {
          users.remove(user);
          break;
        }
        LockSupport.parkNanos(PAUSE_NANOS);
      }
    }
    users.removeIf(user -> !user.isAlive());
  }

  private static boolean isPlain(Thread thread) {
    return !(thread instanceof ForkJoinWorkerThread);
  }

  private static HoldfastException belongsTo(Thread thread) {
    return new HoldfastException(
        "this object or workspace belongs to a transaction on another thread, "
            + StoreException.quote(thread.toString())
            + "; each thread gets its own instances, from a root or with find()");
  }
}
