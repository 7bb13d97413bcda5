package dev.holdfast.internal.store.collector;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The result of one collection.
 *
 * @param automatic whether the collector started the collection by itself
 * @param examined the number of readable objects in its scope when it began
 * @param garbage the number of examined objects that nothing reached
 * @param reclaimed the number of condemned objects: all the garbage, except in a dry run
 * @param freedBytes by how much the storage shrank meanwhile
 * @param deferred the holders that may have kept garbage alive
 * @param error why the collection failed
 */
public record CollectionReport(
    CollectionRequest request,
    boolean automatic,
    Outcome outcome,
    Instant started,
    long millis,
    long examined,
    long garbage,
    long reclaimed,
    long freedBytes,
    List<Holder> deferred,
    @Nullable String error) {

  /** How a collection ended. The wire has the names in lower case. */
  public enum Outcome {
    COMPLETED,
    CANCELLED,
    FAILED
  }
}
