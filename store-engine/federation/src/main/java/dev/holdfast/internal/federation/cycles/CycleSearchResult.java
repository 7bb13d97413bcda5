package dev.holdfast.internal.federation.cycles;

import java.time.Instant;
import java.util.List;

/**
 * The result of one search for cycles.
 *
 * @param services the identities of the services that share the garbage found
 * @param references the number of references between services in that garbage
 * @param reclaimed the number of objects reclaimed, in all services
 * @param silent the identities of the services that did not answer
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

  /** How a search ended. */
  public enum Outcome {
    NOTHING_FOUND,
    RECLAIMED,
    /** A client or another search touched the garbage meanwhile, or a service did not answer. */
    CALLED_OFF
  }
}
