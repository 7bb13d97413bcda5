package dev.holdfast.internal.client.policy;

import dev.holdfast.PolicyRule;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Tracks whether one rule applies. Guarded by the engine's lock. */
final class RuleState {
  private final PolicyRule rule;
  private boolean applies;
  private boolean eventWaits;

  /** The time since which the condition has disagreed with {@link #applies}. */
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
   * Notes the condition's value and an event, which is empty for none, and returns whether the rule
   * is to act. An event that comes while the condition settles counts once it has settled.
   */
  boolean isDue(boolean holds, String event, Instant now) {
    boolean began = update(holds, now);
    boolean awaited = holds && (eventWaits || (!event.isEmpty() && waitsFor(event)));
    eventWaits = awaited && !applies;
    return rule.events().isEmpty() ? began : awaited && applies;
  }

  /** Returns whether the rule has just begun to apply. */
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
