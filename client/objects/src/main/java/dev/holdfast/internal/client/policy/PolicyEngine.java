package dev.holdfast.internal.client.policy;

import dev.holdfast.HoldfastException;
import dev.holdfast.Policy;
import dev.holdfast.PolicyContext;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;
import dev.holdfast.runtime.Enhanced;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs the rules of one store on one lane. The store's gauges are sampled twice a second and before
 * each event, so that measuring costs a transaction next to nothing. Thread-safe.
 */
public final class PolicyEngine implements PolicyContext {
  private static final System.Logger LOG = System.getLogger(PolicyEngine.class.getName());
  private static final Duration TICK = Duration.ofMillis(500);
  private static final int MOST_WAITING = 1_000;
  private static final String NO_EVENT = "";

  /** How many events one event may cause before the rules count as looping, and are stopped. */
  private static final int MOST_CONSEQUENCES = 100;

  /** The things that rules can do to a store. The engine calls them on its lane. */
  public interface Controls {
    /** Applies the current properties, some of which may have changed. */
    void adopt(PolicyContext context);

    void prefetch(int objects);

    void swapOut(int percent);
  }

  private final Policy policy;
  private final Controls controls;
  private final Scheduler.Lane lane;
  private final InstantSource clock;

  /** The rules, the highest priority first. */
  private final List<RuleState> rules;

  private final Map<String, Supplier<@Nullable Object>> gauges = new ConcurrentHashMap<>();
  private final Map<String, Object> assigned = new ConcurrentHashMap<>();
  private final Map<String, Boolean> awaited = new ConcurrentHashMap<>();
  private final Set<String> spellingChecked = ConcurrentHashMap.newKeySet();
  private final AtomicInteger waiting = new AtomicInteger();
  private volatile Map<String, Object> held = Map.of();
  private volatile @Nullable Thread running;

  // Guarded by this.
  private final Map<String, Object> seen = new HashMap<>();
  private final Deque<String> consequences = new ArrayDeque<>();

  public PolicyEngine(Policy policy, Controls controls, Scheduler.Lane lane, InstantSource clock) {
    this.policy = policy;
    this.controls = controls;
    this.lane = lane;
    this.clock = clock;
    this.rules =
        policy.rules().stream()
            .sorted(Comparator.comparingInt(PolicyRule::priority).reversed())
            .map(RuleState::new)
            .toList();
    for (PolicyRule rule : policy.rules()) {
      rule.events().forEach(this::checkSpelling);
      rule.actions().stream()
          .filter(words -> Set.of("hold", "set", "fire").contains(words.get(0)))
          .forEach(words -> checkSpelling(words.get(1)));
    }
  }

  /** Applies the rules on this thread, so that they hold at once, and schedules the next tick. */
  public void start() {
    if (!rules.isEmpty()) {
      lane.schedule(TICK, this::start);
    }
    process(NO_EVENT);
  }

  public void measure(String property, Supplier<@Nullable Object> gauge) {
    gauges.put(property, gauge);
  }

  /** Fires one of the store's own events. This costs little unless a rule waits for the event. */
  public void announce(String event) {
    if (awaited.computeIfAbsent(
        event, key -> rules.stream().anyMatch(rule -> rule.waitsFor(key)))) {
      post(event);
    }
  }

  /** Makes the rules look at the properties soon. */
  public void review() {
    post(NO_EVENT);
  }

  @Override
  public @Nullable Object get(String property) {
    Object value = held.getOrDefault(property, assigned.get(property));
    if (value == null && !gauges.containsKey(property)) {
      checkSpelling(property);
    }
    return value != null ? value : gauges.getOrDefault(property, () -> null).get();
  }

  @Override
  public void set(String property, @Nullable Object value) {
    // A counter is a number that only its workspace's thread may read.
    boolean isNumber = value instanceof Number && !(value instanceof Enhanced);
    if (value != null && !(isNumber || value instanceof Boolean || value instanceof String)) {
      throw new HoldfastException(
          "a property is a number, a boolean or a string, not a " + value.getClass().getName());
    }
    assigned.compute(EventNames.check(property), (name, old) -> value);
    post(NO_EVENT);
  }

  @Override
  public void fire(String event) {
    post(EventNames.check(event));
  }

  private void checkSpelling(String name) {
    if (spellingChecked.size() < MOST_WAITING && spellingChecked.add(name)) {
      BuiltInNames.warnIfMisspelled(name);
    }
  }

  private void post(String event) {
    if (Thread.currentThread().equals(running)) {
      consequences.add(event);
    } else if (waiting.incrementAndGet() <= MOST_WAITING) {
      lane.execute(
          () -> {
            waiting.decrementAndGet();
            process(event);
          });
    } else {
      waiting.decrementAndGet();
      LOG.log(System.Logger.Level.DEBUG, "an event was dropped, since the rules are too slow");
    }
  }

  private synchronized void process(String first) {
    running = Thread.currentThread();
    try {
      consequences.add(first);
      for (int budget = MOST_CONSEQUENCES + seen.size(); !consequences.isEmpty(); budget--) {
        if (budget == 0) {
          LOG.log(
              System.Logger.Level.WARNING,
              "rules keep setting each other off, so they were stopped");
          consequences.clear();
          return;
        }
        handle(consequences.remove());
      }
    } finally {
      running = null;
    }
  }

  private void handle(String event) {
    Instant now = clock.instant();
    List<RuleState> due = new ArrayList<>();
    for (RuleState state : rules) {
      if (state.isDue(holds(state.rule()), event, now)) {
        due.add(state);
      }
    }
    held = heldNow();
    noteChanges();
    controls.adopt(this);
    due.forEach(state -> state.rule().actions().forEach(words -> act(state.rule(), words)));
  }

  private Map<String, Object> heldNow() {
    Map<String, Object> values = new HashMap<>();
    rules.stream()
        .filter(RuleState::applies)
        .flatMap(state -> state.rule().actions().stream())
        .flatMap(words -> Stream.ofNullable(BuiltInAction.heldBy(words)))
        .forEach(property -> values.putIfAbsent(property.getKey(), property.getValue()));
    return values;
  }

  private void noteChanges() {
    Set<String> names = new TreeSet<>(seen.keySet());
    List.of(gauges, assigned, held).forEach(source -> names.addAll(source.keySet()));
    for (String name : names) {
      Object value = get(name);
      Object old = value == null ? seen.remove(name) : seen.put(name, value);
      if (!Literals.areEqual(old, value)
          && !consequences.contains(name)
          && (!gauges.containsKey(name) || rules.stream().anyMatch(rule -> rule.waitsFor(name)))) {
        consequences.add(name);
      }
    }
  }

  private boolean holds(PolicyRule rule) {
    try {
      return rule.condition().test(this);
    } catch (RuntimeException e) {
      LOG.log(
          System.Logger.Level.WARNING, "the condition of the rule " + rule.name() + " failed", e);
      return false;
    }
  }

  private void act(PolicyRule rule, List<String> words) {
    BuiltInAction action = BuiltInAction.named(words.get(0));
    try {
      if (action == null) {
        Objects.requireNonNull(policy.actions().get(words.get(0)))
            .run(this, words.subList(1, words.size()));
        return;
      }
      switch (action) {
        case PREFETCH -> controls.prefetch(Integer.parseInt(words.get(1)));
        case SWAP_OUT -> controls.swapOut(Integer.parseInt(words.get(1)));
        case SET -> set(words.get(1), Literals.parse(words.get(2)));
        case FIRE -> fire(words.get(1));
        case LOG ->
            LOG.log(
                System.Logger.Level.INFO, rule.name() + ": " + StoreException.quote(words.get(1)));
        default -> {
          // The other actions hold a property; see heldNow.
        }
      }
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.WARNING, "an action of the rule " + rule.name() + " failed", e);
    }
  }
}
