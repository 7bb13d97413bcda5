package dev.holdfast;

import dev.holdfast.internal.client.PolicyFiles;
import dev.holdfast.internal.client.policy.BuiltInAction;
import dev.holdfast.internal.client.policy.EventNames;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The rules by which a store adapts to its network and its memory. Immutable: each {@code with}
 * method returns a changed copy.
 */
public final class Policy {
  /** An action that the program provides for rules to run. It should be quick. */
  @FunctionalInterface
  public interface Action {
    void run(PolicyContext context, List<String> arguments);
  }

  private final Map<String, PolicyRule> rules;
  private final Map<String, Action> actions;

  private Policy(Map<String, PolicyRule> rules, Map<String, Action> actions) {
    this.rules = rules;
    this.actions = actions;
  }

  public static Policy none() {
    return new Policy(Map.of(), Map.of());
  }

  /** The rules {@code slow-network}, {@code low-memory} and {@code many-changes}. */
  public static Policy defaults() {
    return BuiltInAction.withDefaultRules(none());
  }

  /** Registers an action. Call this before adding the rules that name the action. */
  public Policy withAction(String name, Action action) {
    if (BuiltInAction.named(EventNames.check(name)) != null) {
      throw new HoldfastException("the action \"" + name + "\" is built in; choose another name");
    }
    return new Policy(rules, plus(actions, name, Objects.requireNonNull(action)));
  }

  public Policy withRule(PolicyRule rule) {
    rule.actions().forEach(words -> BuiltInAction.check(words, actions.keySet()));
    BuiltInAction.checkEvents(rule);
    return new Policy(plus(rules, rule.name(), rule), actions);
  }

  /** Reads a policy file now and adds its rules. A mistake is reported with its line number. */
  public Policy withFile(Path file) {
    Policy policy = this;
    for (PolicyRule rule : PolicyFiles.read(file, actions.keySet())) {
      policy = policy.withRule(rule);
    }
    return policy;
  }

  public List<PolicyRule> rules() {
    return List.copyOf(rules.values());
  }

  public Map<String, Action> actions() {
    return Collections.unmodifiableMap(actions);
  }

  private static <T> Map<String, T> plus(Map<String, T> map, String key, T value) {
    Map<String, T> more = new LinkedHashMap<>(map);
    more.put(key, value);
    return more;
  }
}
