package dev.holdfast.internal.protocol.message.peer;

import java.time.Instant;
import java.util.List;

/**
 * What one search for cycles did.
 *
 * @param services the identities of those that had a part in the garbage
 * @param silent the identities of those that did not answer
 */
public record CycleReport(
    CycleRequest.Detector detector,
    boolean automatic,
    Outcome outcome,
    Instant started,
    long millis,
    List<String> services,
    long references,
    long reclaimed,
    List<String> silent) {
  /** On the wire, in lower case with hyphens. */
  public enum Outcome {
    NOTHING_FOUND,
    RECLAIMED,
    CALLED_OFF
  }

  /** Newest first. */
  public record History(List<CycleReport> searches) {}
}
