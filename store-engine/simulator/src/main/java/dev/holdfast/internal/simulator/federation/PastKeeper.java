package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;

/**
 * Keeps states by windows and tags. All that the roots reached in such a state must stay, in peers
 * too, until it is let go.
 */
final class PastKeeper {
  private static final Duration WINDOW = Duration.ofDays(30);
  private static final List<String> TAGS = List.of("t1", "t2");

  /** Stands for the window among the names of tags. */
  private static final String IN_WINDOW = "";

  /** The targets of each object of its own that a service's roots reached. */
  private record State(long seq, Map<Long, List<OwnedId>> graph, Engine process) {}

  private record Keeper(SimulatedMember site, String name) {}

  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final SituationCounts counts;
  private final Map<Keeper, NavigableMap<Long, State>> kept = new LinkedHashMap<>();
  private boolean isUsed;
  private boolean isBusy;

  PastKeeper(SimulatedNetwork network, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.counts = counts;
  }

  void act() {
    if (isBusy) {
      return;
    }
    isUsed = true;
    isBusy = true;
    try {
      SimulatedMember site = random.pick(network.owners());
      switch (random.below(10)) {
        case 0, 1, 2 -> keep(site, WINDOW);
        case 3 -> keep(site, Duration.ZERO);
        case 4, 5, 6 -> tag(site, random.pick(TAGS));
        case 7 -> untag(site, random.pick(TAGS));
        default -> readOne();
      }
    } finally {
      isBusy = false;
    }
  }

  /** Notes the states that windows have gained, and checks that nothing kept is gone. */
  void check(GlobalGraph graph) {
    kept.forEach(
        (keeper, states) -> {
          if (keeper.name().equals(IN_WINDOW)) {
            states.computeIfAbsent(seqOf(keeper.site()), seq -> stateOf(keeper.site(), graph));
          }
          for (State state : states.values()) {
            state
                .graph()
                .values()
                .forEach(
                    targets ->
                        graph.checkExist(
                            targets,
                            Violation.Kind.BROKEN_PROMISE,
                            "a kept state of " + keeper.site()));
          }
        });
  }

  /**
   * Lets the collectors and the detector do their worst on a quiet network, and then lets go.
   *
   * @param mayLinger whether a window may stay on for a second, rather than end
   */
  void finish(CycleSearchResult.Method method, boolean mayLinger) {
    if (!isUsed) {
      return;
    }
    for (int round = 0; round < 2; round++) {
      for (SimulatedMember site : network.owners()) {
        site.collect();
        site.run(member -> member.cycles().detect(method, OptionalLong.empty()));
      }
    }
    GlobalGraph graph = new GlobalGraph(network);
    check(graph);
    count(graph);
    readOne();
    for (SimulatedMember site : network.owners()) {
      keep(site, Duration.ofSeconds(mayLinger ? random.below(2) : 0));
      site.engine().history().window().tags().keySet().forEach(tag -> untag(site, tag));
    }
  }

  private void keep(SimulatedMember site, Duration window) {
    network.trace().add(site + " keeps " + window);
    Keeper keeper = new Keeper(site, IN_WINDOW);
    if (!window.equals(WINDOW)) {
      kept.remove(keeper);
    }
    site.serve(() -> site.engine().history().keep(window));
    if (window.equals(WINDOW)) {
      kept.putIfAbsent(keeper, new TreeMap<>());
    }
  }

  private void tag(SimulatedMember site, String name) {
    State state = stateOf(site, new GlobalGraph(network));
    network.trace().add(site + " tags " + state.seq() + " as " + name);
    kept.remove(new Keeper(site, name));
    site.serve(() -> site.engine().history().tag(name, OptionalLong.of(state.seq())));
    kept.put(new Keeper(site, name), new TreeMap<>(Map.of(state.seq(), state)));
  }

  private void untag(SimulatedMember site, String name) {
    network.trace().add(site + " deletes the tag " + name);
    kept.remove(new Keeper(site, name));
    site.run(member -> site.engine().history().untag(name));
  }

  /** The references of a kept state must read as they were. */
  private void readOne() {
    List<Keeper> keepers =
        kept.entrySet().stream()
            .filter(it -> !it.getValue().isEmpty())
            .map(Map.Entry::getKey)
            .toList();
    if (keepers.isEmpty()) {
      return;
    }
    Keeper keeper = random.pick(keepers);
    SimulatedMember site = keeper.site();
    State state = random.pick(List.copyOf(Objects.requireNonNull(kept.get(keeper)).values()));
    Map<Long, Set<OwnedId>> expected = new TreeMap<>();
    state.graph().forEach((id, targets) -> expected.put(id, Set.copyOf(targets)));
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the state " + state.seq() + " of " + site,
        site.serve(() -> read(site, state)),
        expected);
  }

  private Map<Long, Set<OwnedId>> read(SimulatedMember site, State state) {
    Map<Long, Set<OwnedId>> read = new TreeMap<>();
    try (Snapshot snapshot = site.engine().snapshot(new AsOf.Commit(state.seq()))) {
      for (long id : state.graph().keySet()) {
        Set<OwnedId> targets = new HashSet<>();
        for (Value value : snapshot.read(id).fields().values()) {
          Values.forEachReference(
              value, reference -> targets.add(OwnedId.of(reference, site, network)));
        }
        LongStream.of(snapshot.members(id, 0, 1_000))
            .forEach(member -> targets.add(new OwnedId(site, member)));
        read.put(id, targets);
      }
    } catch (StoreException e) {
      Violation.require(
          e.code() == ErrorCode.UNAVAILABLE, Violation.Kind.BROKEN_PROMISE, e::toString);
      throw e;
    }
    return read;
  }

  private void count(GlobalGraph graph) {
    Set<OwnedId> garbage = graph.garbage();
    kept.forEach(
        (keeper, states) -> {
          for (State state : states.values()) {
            List<OwnedId> inPeers =
                state.graph().values().stream()
                    .flatMap(List::stream)
                    .filter(it -> !it.site().equals(keeper.site()) && garbage.contains(it))
                    .toList();
            counts.countIf(!inPeers.isEmpty(), FederationSituation.KEPT_FOR_PAST_OF_PEER);
            counts.countIf(
                !inPeers.isEmpty() && !state.process().equals(keeper.site().engine()),
                FederationSituation.KEPT_FOR_PAST_ACROSS_RESTART);
            counts.countIf(
                inPeers.stream().anyMatch(it -> isOnCycle(it, graph)),
                FederationSituation.CYCLE_KEPT_FOR_PAST);
          }
        });
  }

  private static boolean isOnCycle(OwnedId object, GlobalGraph graph) {
    return !graph
        .garbageDespite(Set.copyOf(graph.of(object.site()).getOrDefault(object.id(), List.of())))
        .contains(object);
  }

  private static long seqOf(SimulatedMember site) {
    return site.engine().parts().store().position().seq();
  }

  private static State stateOf(SimulatedMember site, GlobalGraph graph) {
    Map<Long, List<OwnedId>> reached = new TreeMap<>();
    Deque<Long> waiting = new ArrayDeque<>(List.of(StoredObject.ROOTS_ID));
    while (!waiting.isEmpty()) {
      long id = waiting.remove();
      List<OwnedId> targets = graph.of(site).getOrDefault(id, List.of());
      if (reached.put(id, targets) == null) {
        targets.stream().filter(it -> it.site().equals(site)).forEach(it -> waiting.add(it.id()));
      }
    }
    return new State(seqOf(site), reached, site.engine());
  }
}
