package dev.holdfast.internal.client.policy;

import dev.holdfast.PolicyRule;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Whether one rule applies. Used on the engine's lane. */
final class RuleState {
  private final PolicyRule rule;
  private boolean applies;
  private boolean eventWaits;

  /** Since when its condition has said otherwise. */
  private @Nullable Instant changedSince;

  RuleState(PolicyRule rule) {
    this.rule = rule;
  }

  PolicyRule rule() {
    return rule;
  }

  boolean applies() {
    return applies;
  }

  /**
   * Takes in how things stand, and returns whether it is to act. An event that comes while its
   * condition settles counts once that is over.
   *
   * @param event empty for none
   */
  boolean isDue(boolean holds, String event, Instant now) {
    boolean began = update(holds, now);
    boolean awaited = holds && (eventWaits || (!event.isEmpty() && waitsFor(event)));
    eventWaits = awaited && !applies;
    return rule.events().isEmpty() ? began : awaited && applies;
  }

  /** Returns whether it has just come to apply. */
  private boolean update(boolean holds, Instant now) {
    if (holds == applies) {
      changedSince = null;
      return false;
    }
    changedSince = Objects.requireNonNullElse(changedSince, now);
    if (now.isBefore(changedSince.plus(rule.settlingTime()))) {
      return false;
    }
    changedSince = null;
    applies = holds;
    return holds;
  }

  boolean waitsFor(String event) {
    return rule.events().stream().anyMatch(pattern -> EventNames.matches(pattern, event));
  }
}
