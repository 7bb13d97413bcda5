package dev.holdfast.internal.federation.cycles;

import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * The result of one search for cycles.
 *
 * @param services the identities of the services that share the garbage found
 * @param references the number of references between services in that garbage
 * @param reclaimedIn the number of objects reclaimed, by the identity of their service
 * @param silent the identities of the services that did not answer
 * @param paused the identities of the services whose paused collector kept them out
 */
public record CycleSearchResult(
    Method method,
    boolean automatic,
    Outcome outcome,
    Instant started,
    long millis,
    List<String> services,
    long references,
    Map<String, Long> reclaimedIn,
    List<String> silent,
    List<String> paused) {
  /** The number of objects reclaimed in all services. */
  public long reclaimed() {
    return reclaimedIn.values().stream().mapToLong(Long::longValue).sum();
  }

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
    /** A client or another search touched the garbage meanwhile, or a service was absent. */
    CALLED_OFF
  }
}
