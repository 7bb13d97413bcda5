package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.storage.OpenStore;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Counts the uses of one open store, and closes the store after they end. Thread-safe. */
final class UseCounter {
  private final OpenStore open;
  private final Runnable checkUsable;
  private volatile CatalogEntry entry;
  private int uses;
  private volatile boolean recalled;

  /** {@code checkUsable} must fail while another node may have the service. */
  UseCounter(CatalogEntry entry, OpenStore open, Runnable checkUsable) {
    this.checkUsable = checkUsable;
    this.entry = entry;
    this.open = open;
  }

  CatalogEntry entry() {
    return entry;
  }

  void moved(CatalogEntry next) {
    entry = next;
  }

  FederationMember member() {
    return open.member();
  }

  MovableStorage storage() {
    return open.storage();
  }

  synchronized ServiceUse lend() {
    checkNotRecalled();
    checkUsable.run();
    uses++;
    return new ServiceUse(this);
  }

  synchronized void endUse() {
    if (--uses == 0) {
      notifyAll();
    }
  }

  void checkNotRecalled() {
    if (recalled) {
      throw StoreException.unavailable(
          entry.name() + " is closing: it was deleted, or the server is stopping");
    }
  }

  /**
   * Runs an action at a moment when the store is not in use, and lends nothing until it ends.
   * Returns false if no such moment comes in time. Requests are served as usual during the wait.
   */
  synchronized boolean whileUnused(Duration patience, Consumer<ObjectStore> action) {
    try {
      awaitUnused(patience);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
    if (uses > 0) {
      return false;
    }
    action.accept(member().store());
    return true;
  }

  /**
   * Stops lending and closes the store. A stalled client must not hold that up for good, so a use
   * that outlasts the grace period finds a closed store, which refuses it.
   */
  void close(Duration grace) {
    boolean interrupted = false;
    try {
      recall(grace);
    } catch (InterruptedException e) {
      interrupted = true;
    }
    try {
      open.close();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private synchronized void recall(Duration grace) throws InterruptedException {
    recalled = true;
    awaitUnused(grace);
  }

  private synchronized void awaitUnused(Duration patience) throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (uses > 0 && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }
}
