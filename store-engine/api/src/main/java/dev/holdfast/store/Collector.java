package dev.holdfast.store;

import java.util.concurrent.CompletableFuture;

/** The garbage collector of one store. Thread-safe. */
public interface Collector {
  /**
   * Asks for a full collection, which starts after any that is under way. It reclaims all that is
   * garbage now, except what the report names as deferred, and never waits for a client.
   */
  CompletableFuture<CollectionReport> collect();

  CollectorStatus status();
}
