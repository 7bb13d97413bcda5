package dev.holdfast.internal.federation;

import java.util.List;

/**
 * The result of one collection over a federation, or its state so far.
 *
 * @param services the services that took part, the one that leads first
 * @param unreachable the names of the services that took no part, or dropped out
 * @param warnings why they did, and what else may have kept garbage alive
 */
public record FederationReport(
    Outcome outcome, List<Share> services, List<String> unreachable, List<String> warnings) {
  /** How far the collection has come. */
  public enum Outcome {
    RUNNING,
    COMPLETED,
    /** The services did not come to agree on their cycles. */
    UNSETTLED,
    CANCELLED,
    FAILED
  }

  /** The number of objects that were reclaimed in one service. */
  public record Share(String name, String identity, long reclaimed) {}

  public long reclaimed() {
    return services.stream().mapToLong(Share::reclaimed).sum();
  }
}
