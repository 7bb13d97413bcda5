package dev.holdfast.internal.store.collector;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one collection did.
 *
 * @param automatic whether the collector started it by itself
 * @param examined the readable objects in its scope when it began
 * @param garbage those of them that nothing reached
 * @param reclaimed those that it condemned: all the garbage, unless it was a dry run
 * @param freedBytes by how much the storage shrank meanwhile
 * @param deferred who may have held garbage back
 * @param error why it failed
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

  /** On the wire, in lower case. */
  public enum Outcome {
    COMPLETED,
    CANCELLED,
    FAILED
  }
}
