package dev.holdfast.internal.protocol.message.peer;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The result of one search for cycles.
 *
 * @param services the identities of the services that had a part in the garbage
 * @param silent the identities of the services that did not answer
 * @param paused the identities of the services whose paused collector kept them out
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
    List<String> silent,
    @Nullable List<String> paused) {
  /** How a search ended. */
  public enum Outcome {
    NOTHING_FOUND,
    RECLAIMED,
    CALLED_OFF
  }

  /** The past searches, newest first. */
  public record History(List<CycleReport> searches) {}
}
