package dev.holdfast.internal.store.collector;

import dev.holdfast.internal.store.error.ErrorCode;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/** The garbage collector of one store. Thread-safe. */
public interface Collector {
  /**
   * Asks for a collection, which starts after earlier requests and never waits for a client. A full
   * pass reclaims all present garbage, except the objects of the holders that its report lists as
   * deferred. While the collector is paused, the request is refused as {@link ErrorCode#CONFLICT}.
   */
  CompletableFuture<CollectionReport> collect(CollectionRequest request);

  default CompletableFuture<CollectionReport> collect() {
    return collect(CollectionRequest.FULL);
  }

  /** Ends the running collection and the waiting ones. Condemned objects stay condemned. */
  void cancel();

  /** Changes the settings in one step, and returns them once they are durable. */
  CollectorSettings configure(UnaryOperator<CollectorSettings> change);

  CollectorStatus status();
}
