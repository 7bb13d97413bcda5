package dev.holdfast.internal.federation.cycles;

import java.util.Set;

/** A way to learn enough about other services to tell which scions are garbage. Thread-safe. */
interface Detector {
  /**
   * Returns what it has learnt, of which {@link Summary#garbage} is the finding.
   *
   * @param silent gets the services that did not answer; all that they refer to counts as alive
   */
  Summary investigate(CycleSearch search, Set<String> silent);
}
