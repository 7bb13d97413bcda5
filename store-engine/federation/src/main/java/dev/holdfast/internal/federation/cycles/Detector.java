package dev.holdfast.internal.federation.cycles;

import java.util.Set;

/** A way to learn enough about other services to tell which scions are garbage. Thread-safe. */
interface Detector {
  /**
   * Returns a summary whose {@link Summary#garbage} is the finding.
   *
   * @param silent gets the services that did not answer; all their references count as alive
   */
  Summary investigate(CycleSearch search, Set<String> silent);
}
