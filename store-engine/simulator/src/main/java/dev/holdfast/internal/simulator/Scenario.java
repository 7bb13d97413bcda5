package dev.holdfast.internal.simulator;

/** One run from one seed. */
public interface Scenario {
  /**
   * Returns what it got into.
   *
   * @throws SeedFailure if a check fails
   */
  SituationCounts run();

  Trace trace();
}
