package dev.holdfast.internal.engine.state;

/** Follows the batches that write something, on the writer's lane. */
public interface BatchListener {
  /** Every job is in. The listener may still add entries. */
  default void beforeWrite(Batch batch) {}

  /** The batch is durable, and becomes visible when this gives up the store's lock. */
  default void published(Batch batch) {}
}
