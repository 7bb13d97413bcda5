package dev.holdfast.internal.protocol.message.collector;

import java.util.List;

/**
 * The result of one collection over a federation, or its state so far.
 *
 * @param unreachable the names of the services that took no part, or dropped out
 * @param warnings why they did, and what else may have kept garbage alive
 */
public record FederationGcReport(
    Outcome outcome,
    long reclaimed,
    List<Service> services,
    List<String> unreachable,
    List<String> warnings) {
  /** How far the collection has come. */
  public enum Outcome {
    RUNNING,
    COMPLETED,
    UNSETTLED,
    CANCELLED,
    FAILED
  }

  /** A service that took part, by its own name. */
  public record Service(String name, String identity, long reclaimed) {}
}
