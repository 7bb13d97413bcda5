package dev.holdfast.internal.engine.state;

/** Observes the batches that write something. It is called on the writer's lane. */
public interface BatchListener {
  /** Runs when every job is in the batch. The listener may still add entries. */
  default void beforeWrite(Batch batch) {}

  /** Runs under the store's lock once the batch is durable, just before others can see it. */
  default void published(Batch batch) {}
}
