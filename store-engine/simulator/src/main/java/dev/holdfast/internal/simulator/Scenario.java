package dev.holdfast.internal.simulator;

/** One run from one seed. */
public interface Scenario {
  /**
   * Runs the scenario, which can run only once, and returns the situations that arose.
   *
   * @throws SeedFailure if a check fails
   */
  SituationCounts run();

  Trace trace();
}
