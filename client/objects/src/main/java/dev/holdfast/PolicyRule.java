package dev.holdfast;

import dev.holdfast.internal.client.policy.EventNames;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The actions that a store takes while a condition holds. Immutable: each method but the accessors
 * returns a changed copy.
 */
public final class PolicyRule {
  private final String name;
  private List<String> events = List.of();
  private Predicate<PolicyContext> condition = context -> true;
  private int priority;
  private Duration settlingTime = Duration.ZERO;
  private List<List<String>> actions = List.of();

  private PolicyRule(String name) {
    this.name = name;
  }

  /** Starts a rule. In a policy, it replaces an earlier rule of the same name. */
  public static PolicyRule named(String name) {
    return new PolicyRule(EventNames.check(name));
  }

  /**
   * Makes the rule act at each matching event, instead of once when its condition becomes true.
   *
   * @param pattern a dotted name, where {@code *} stands for one part, or at the end for the rest
   */
  public PolicyRule on(String pattern) {
    return with(copy -> copy.events = plus(events, EventNames.checkPattern(pattern)));
  }

  /** Adds a condition. All of a rule's conditions must hold. */
  public PolicyRule when(Predicate<PolicyContext> more) {
    return with(copy -> copy.condition = condition.and(more));
  }

  /** Higher priorities act first, and win if two rules hold one property. The default is 0. */
  public PolicyRule withPriority(int level) {
    return with(copy -> copy.priority = level);
  }

  /** How long a change of the condition must last before the rule follows it. */
  public PolicyRule withSettlingTime(Duration time) {
    if (time.isNegative()) {
      throw new HoldfastException("a settling time must not be negative");
    }
    return with(copy -> copy.settlingTime = time);
  }

  /** Adds a built-in or registered action. */
  public PolicyRule then(String action, String... arguments) {
    return with(
        copy ->
            copy.actions =
                plus(actions, Stream.concat(Stream.of(action), Stream.of(arguments)).toList()));
  }

  public String name() {
    return name;
  }

  public List<String> events() {
    return events;
  }

  public Predicate<PolicyContext> condition() {
    return condition;
  }

  public int priority() {
    return priority;
  }

  public Duration settlingTime() {
    return settlingTime;
  }

  /** The actions, each as its name followed by its arguments. */
  public List<List<String>> actions() {
    return actions;
  }

  private PolicyRule with(Consumer<PolicyRule> change) {
    PolicyRule copy = new PolicyRule(name);
    copy.events = events;
    copy.condition = condition;
    copy.priority = priority;
    copy.settlingTime = settlingTime;
    copy.actions = actions;
    change.accept(copy);
    return copy;
  }

  private static <T> List<T> plus(List<T> list, T more) {
    return Stream.concat(list.stream(), Stream.of(more)).toList();
  }
}
