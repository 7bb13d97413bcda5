package dev.holdfast.internal.client.policy;

import dev.holdfast.HoldfastException;
import dev.holdfast.Policy;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The actions that every policy has. Some hold a property for as long as their rule applies. */
public enum BuiltInAction {
  FETCH_SIZE("fetch-size OBJECTS"),
  ON_DEMAND("on-demand"),
  PAUSE_SYNC("pause-sync"),
  SWAP_ABOVE("swap-above PERCENT"),
  HOLD("hold PROPERTY VALUE"),
  PREFETCH("prefetch OBJECTS"),
  SWAP_OUT("swap-out PERCENT"),
  SET("set PROPERTY VALUE"),
  FIRE("fire EVENT"),
  LOG("log TEXT");

  public static final String FETCH_SIZE_PROPERTY = "fetch.size";
  public static final String ON_DEMAND_PROPERTY = "fetch.onDemand";
  public static final String SWAP_ABOVE_PROPERTY = "swap.abovePercent";
  public static final String SYNC_PAUSED_PROPERTY = "sync.paused";

  private final String usage;

  BuiltInAction(String usage) {
    this.usage = usage;
  }

  public static @Nullable BuiltInAction named(String name) {
    return Stream.of(values()).filter(it -> it.word().equals(name)).findFirst().orElse(null);
  }

  /** Refuses an action that is unknown or has the wrong arguments. */
  public static void check(List<String> words, Set<String> registered) {
    BuiltInAction action = named(words.get(0));
    if (action != null) {
      action.checkArguments(words);
    } else if (!registered.contains(words.get(0))) {
      String known =
          Stream.concat(Stream.of(values()).map(BuiltInAction::word), registered.stream())
              .collect(Collectors.joining(", "));
      throw new HoldfastException(
          "there is no action %s; use one of %s, or register it first with Policy.withAction"
              .formatted(StoreException.quote(words.get(0)), known));
    }
  }

  /** Refuses a rule that would hold a property whether or not its events ever come. */
  public static void checkEvents(PolicyRule rule) {
    for (List<String> words : rule.actions()) {
      if (!rule.events().isEmpty() && heldBy(words) != null) {
        throw new HoldfastException(
            "the rule \"%s\" waits for events, but %s lasts as long as a condition holds; use \"when\", or \"set\""
                .formatted(rule.name(), words.get(0)));
      }
    }
  }

  public static Policy withDefaultRules(Policy policy) {
    return policy
        .withRule(
            PolicyRule.named("slow-network")
                .when(it -> it.number("network.bytesPerSecond") < 32_000)
                .withSettlingTime(Duration.ofSeconds(5))
                .withPriority(-1)
                .then("fetch-size", "50"))
        .withRule(
            PolicyRule.named("low-memory")
                .on("heap.freePercent")
                .when(it -> it.number("heap.freePercent") < 10)
                .withPriority(-1)
                .then("swap-out", "50"))
        .withRule(PolicyRule.named("many-changes").withPriority(-1).then("swap-above", "15"));
  }

  /** Returns the property that an action holds, with its value, or null if it acts once. */
  static Map.@Nullable Entry<String, Object> heldBy(List<String> words) {
    BuiltInAction action = named(words.get(0));
    if (action == null) {
      return null;
    }
    return switch (action) {
      case FETCH_SIZE -> Map.entry(FETCH_SIZE_PROPERTY, Literals.parse(words.get(1)));
      case ON_DEMAND -> Map.entry(ON_DEMAND_PROPERTY, true);
      case PAUSE_SYNC -> Map.entry(SYNC_PAUSED_PROPERTY, true);
      case SWAP_ABOVE -> Map.entry(SWAP_ABOVE_PROPERTY, Literals.parse(words.get(1)));
      case HOLD -> Map.entry(words.get(1), Literals.parse(words.get(2)));
      default -> null;
    };
  }

  private String word() {
    return usage.split(" ", 2)[0];
  }

  private void checkArguments(List<String> words) {
    if (words.size() != usage.split(" ", -1).length) {
      throw new HoldfastException("this action is written \"" + usage + "\"");
    }
    switch (this) {
      case FETCH_SIZE, PREFETCH -> Literals.wholeNumber(words.get(1), 1, Limits.FETCH_OBJECTS);
      case SWAP_OUT, SWAP_ABOVE -> Literals.wholeNumber(words.get(1), 1, 100);
      case HOLD, SET, FIRE -> EventNames.check(words.get(1));
      default -> {
        // The other actions take any text, or no argument.
      }
    }
  }
}
