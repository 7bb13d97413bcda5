package dev.holdfast.internal.federation.cycles;

import java.util.Set;
import java.util.TreeSet;

/**
 * The identities of the services that can have no part in one search. All that they refer to counts
 * as alive. Not thread-safe.
 *
 * @param silent those that did not answer
 * @param paused those whose collector is paused
 */
record Absences(Set<String> silent, Set<String> paused) {
  Absences() {
    this(new TreeSet<>(), new TreeSet<>());
  }

  boolean contains(String service) {
    return silent.contains(service) || paused.contains(service);
  }
}
