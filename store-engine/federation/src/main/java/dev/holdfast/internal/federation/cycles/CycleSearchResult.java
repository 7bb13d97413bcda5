package dev.holdfast.internal.federation.cycles;

import java.time.Instant;
import java.util.List;

/**
 * What one search for cycles did.
 *
 * @param services the identities of those with references in the garbage that it found
 * @param references how many of those it found
 * @param reclaimed the objects that went, in all services
 * @param silent the identities of services that did not answer
 */
public record CycleSearchResult(
    Method method,
    boolean automatic,
    Outcome outcome,
    Instant started,
    long millis,
    List<String> services,
    long references,
    long reclaimed,
    List<String> silent) {
  /** The detectors. */
  public enum Method {
    CUTS,
    ALGEBRA,
    BACKTRACE
  }

  /** How it ended. */
  public enum Outcome {
    NOTHING_FOUND,
    RECLAIMED,
    /** A client or another search touched the garbage meanwhile, or a service did not answer. */
    CALLED_OFF
  }
}
