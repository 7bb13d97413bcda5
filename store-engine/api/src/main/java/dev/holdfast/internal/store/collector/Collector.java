package dev.holdfast.internal.store.collector;

import dev.holdfast.internal.store.error.ErrorCode;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/** The garbage collector of one store. Thread-safe. */
public interface Collector {
  /**
   * Asks for a collection, which starts after those asked for earlier, and never waits for a
   * client. A full pass reclaims all that is garbage now, except what its report names as deferred.
   * While the collector is paused, it is refused as {@link ErrorCode#CONFLICT}.
   */
  CompletableFuture<CollectionReport> collect(CollectionRequest request);

  default CompletableFuture<CollectionReport> collect() {
    return collect(CollectionRequest.FULL);
  }

  /** Ends the collection under way and those that wait. What is condemned already stays so. */
  void cancel();

  /** Changes the settings in one step, and returns them once they are durable. */
  CollectorSettings configure(UnaryOperator<CollectorSettings> change);

  CollectorStatus status();
}
