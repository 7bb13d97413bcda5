package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.FrozenException;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.FederationReport;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs two to four services and their relays with clients, faults and one cycle detector. */
public final class FederationSimulation implements Scenario {
  private static final int DEEPEST = 2;

  private final long seed;
  private final CycleSearchResult.Method method;
  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final Mutator mutator;
  private final SetMutator setMutator;
  private final MirrorChecks mirrors;
  private final PastKeeper past;
  private final int pastOdds;
  private final boolean hasSets;
  private final boolean collectsAtOnce;
  private final FinalCleanup cleanup;
  private final SituationCounts counts = new SituationCounts();
  private final List<HoldingClient> clients = new ArrayList<>();
  private final Set<SimulatedMember> cutOff = new HashSet<>();

  public FederationSimulation(long seed, CycleSearchResult.Method method) {
    this(seed, method, Scions::new);
  }

  /** A run with collections over the whole federation, the last of them on a quiet network. */
  public FederationSimulation(long seed) {
    this(seed, CycleSearchResult.Method.CUTS, Scions::new, true);
  }

  FederationSimulation(long seed, CycleSearchResult.Method method, Function<Store, Scions> scions) {
    this(seed, method, scions, false);
  }

  FederationSimulation(
      long seed,
      CycleSearchResult.Method method,
      Function<Store, Scions> scions,
      boolean collectsAtOnce) {
    this.collectsAtOnce = collectsAtOnce;
    this.seed = seed;
    this.method = method;
    network = new SimulatedNetwork(seed, scions);
    random = network.random();
    mutator = new Mutator(network);
    setMutator = new SetMutator(network, counts);
    mirrors = new MirrorChecks(network, counts);
    hasSets = random.oneIn(2);
    past = new PastKeeper(network, counts);
    pastOdds = random.oneOf(0, 0, 6);
    // The schedule runs the cuts detector, which would do the other detectors' work.
    cleanup =
        new FinalCleanup(
            network,
            method,
            method == CycleSearchResult.Method.CUTS && !collectsAtOnce && random.oneIn(3));
  }

  @Override
  public SituationCounts run() {
    try {
      build();
      network.set(new RandomDisturbances());
      for (int steps = random.between(20, 80); steps > 0; steps--) {
        network.clock().advance(Duration.ofMillis(random.below(3_000)));
        step();
      }
      clients.forEach(HoldingClient::vanish);
      cleanup.run(this::whenQuiet);
      return counts;
    } catch (RuntimeException | AssertionError e) {
      throw new SeedFailure(seed, trace(), e);
    }
  }

  @Override
  public Trace trace() {
    return network.trace();
  }

  private void whenQuiet() {
    past.finish(method, !collectsAtOnce);
    if (collectsAtOnce) {
      new FederationCollectionCheck(network, counts).run();
    }
  }

  private void build() {
    List<SimulatedMember> owners =
        Stream.of("A", "B", "C", "D").limit(random.between(2, 4)).map(network::addService).toList();
    for (SimulatedMember site : owners) {
      for (SimulatedMember other : owners) {
        boolean isNext = owners.indexOf(other) == (owners.indexOf(site) + 1) % owners.size();
        if (!other.equals(site) && (isNext ? !random.oneIn(10) : random.oneIn(2))) {
          network.introduce(site, other.toString());
          if (random.oneIn(4)) {
            network.introduce(site, other + "2");
          }
        }
      }
    }
    IntStream.range(0, random.between(1, 3)).forEach(i -> makeRing());
    SimulatedMember upstream = random.pick(owners);
    for (String name : List.of("R", "S").subList(0, random.oneOf(0, 0, 1, 2))) {
      upstream = network.addRelay(name, upstream);
      clients.add(new HoldingClient(network, upstream, counts));
    }
    IntStream.range(0, random.below(3))
        .forEach(
            i -> clients.add(new HoldingClient(network, random.pick(network.sites()), counts)));
    if (cleanup.automatic()) {
      network
          .sites()
          .forEach(site -> site.engine().collector().configure(FederationSimulation::eager));
    }
  }

  private static CollectorSettings eager(CollectorSettings settings) {
    return settings
        .automaticOn()
        .withThrottle(100, 100)
        .withSchedule(Duration.ofSeconds(2), Duration.ofSeconds(10));
  }

  private void step() {
    if (random.oneIn(pastOdds)) {
      attempt(past::act);
    }
    attempt(() -> act(random.pick(network.sites()), random.below(hasSets ? 140 : 100)));
  }

  private void makeRing() {
    if (hasSets && random.oneIn(2)) {
      setMutator.makeRing();
    } else {
      mutator.makeRing();
    }
  }

  private boolean hasNoUpstream(SimulatedMember site) {
    return site.member()
        .relay()
        .map(relay -> network.site(relay.upstreamUrl()))
        .filter(
            upstream -> !upstream.answers() || cutOff.contains(site) != cutOff.contains(upstream))
        .isPresent();
  }

  private void attempt(Runnable action) {
    try {
      action.run();
    } catch (StoreException e) {
      Violation.require(
          Set.of(
                  ErrorCode.UNAVAILABLE,
                  ErrorCode.OBJECT_GONE,
                  ErrorCode.NOT_FOUND,
                  ErrorCode.EXPIRED)
              .contains(e.code()),
          Violation.Kind.WRONG_ANSWER,
          e::toString);
      counts.countIf(e instanceof FrozenException, FederationSituation.CLIENT_MET_FROZEN_OBJECT);
      if (e.getMessage().startsWith("peer")) {
        counts.count(
            e.code() == ErrorCode.OBJECT_GONE
                ? FederationSituation.TARGET_WAS_GONE
                : FederationSituation.PEER_WAS_DOWN);
      }
    }
    check();
  }

  private void act(SimulatedMember site, int kind) {
    if (kind >= 100) {
      setMutator.act(this::hasNoUpstream);
    } else if (kind < 28) {
      mutator.act();
    } else if (kind < 32) {
      makeRing();
    } else if (kind < 47 && !clients.isEmpty()) {
      random.pick(clients).act();
    } else if (kind < 62) {
      trace().add(site + " collects");
      site.collect();
    } else if (kind < 66 && collectsAtOnce) {
      collectFederation(site.owner());
    } else if (kind < 74) {
      detect(site.owner());
    } else if (kind < 82 && !network.underWay().isEmpty()) {
      counts.count(FederationSituation.LATE_MESSAGE);
      network.underWay().remove(random.below(network.underWay().size())).run();
    } else if (kind < 90) {
      counts.countIf(cleanup.reconnectIfOrphaned(site), FederationSituation.RELAY_RECONNECTED);
      site.doUpkeep();
    } else if (kind < 96 && kind != 92 && site.isRelay()) {
      new RelayOperator(network, counts).act(site);
    } else if (kind == 92) {
      trace().add(site + " is cut off");
      cutOff.add(site);
    } else {
      cutOff.clear();
      network.sites().forEach(SimulatedMember::start);
    }
  }

  private void collectFederation(SimulatedMember site) {
    trace().add(site + " collects the federation");
    FederationReport report = site.serve(() -> site.member().collector().collect());
    trace().add(site + "'s collection ends: " + report);
    counts.countIf(report.reclaimed() > 0, FederationSituation.FEDERATION_COLLECTED_AMID_FAULTS);
  }

  private void detect(SimulatedMember site) {
    OptionalLong suspect =
        random.oneIn(3)
            ? OptionalLong.of(random.pick(List.copyOf(new GlobalGraph(network).of(site).keySet())))
            : OptionalLong.empty();
    trace()
        .add(
            site
                + " searches for cycles"
                + (suspect.isPresent() ? " through " + site + suspect.getAsLong() : ""));
    List<Long> sets = SetMutator.setsIn(site);
    CycleSearchResult found = site.serve(() -> site.member().cycles().detect(method, suspect));
    trace().add(site + "'s search ends: " + found.outcome());
    counts.countIf(
        found.outcome() == CycleSearchResult.Outcome.RECLAIMED,
        FederationSituation.CYCLE_RECLAIMED);
    counts.countIf(
        found.outcome() == CycleSearchResult.Outcome.RECLAIMED
            && !SetMutator.setsIn(site).containsAll(sets),
        FederationSituation.CYCLE_THROUGH_SET_RECLAIMED);
    counts.countIf(
        found.outcome() == CycleSearchResult.Outcome.CALLED_OFF,
        FederationSituation.ROUND_CALLED_OFF);
  }

  private void check() {
    GlobalGraph graph = new GlobalGraph(network);
    trace().show(graph::picture);
    graph.checkClosure();
    mirrors.check(graph);
    setMutator.check();
    past.check(graph);
    clients.forEach(client -> client.check(graph));
  }

  /** Injects losses, races and crashes, with odds that differ from seed to seed. */
  private final class RandomDisturbances implements Disturbances {
    private final int lossOdds = random.oneOf(0, 8, 30);
    private final int raceOdds = random.oneOf(3, 6, 20);
    private final int crashOdds = random.oneOf(0, 60, 300);

    @Override
    public LossyLink.Fate before(@Nullable SimulatedMember from, SimulatedMember to, String call) {
      race(raceOdds);
      // The moment between two votes is short, and a race there is the most dangerous.
      if (call.equals(MessageTopic.PREPARE.name())
          && trace().depth() < DEEPEST
          && random.oneIn(3)) {
        trace().nested(() -> attempt(mutator::rootGarbage));
      }
      if (from != null && cutOff.contains(from) != cutOff.contains(to)) {
        return LossyLink.Fate.REQUEST_LOST;
      }
      return random.oneIn(lossOdds)
          ? random.pick(List.of(LossyLink.Fate.values()))
          : LossyLink.Fate.ARRIVES;
    }

    @Override
    public void after(SimulatedMember to, String call) {
      race(raceOdds);
    }

    @Override
    public void betweenTasks(SimulatedMember site, boolean wrote) {
      if (wrote && random.oneIn(crashOdds)) {
        site.crash();
        counts.countIf(site.member().frozenObjects() > 0, FederationSituation.CRASH_WHILE_FROZEN);
      }
      race(20 * raceOdds);
    }

    private void race(int odds) {
      if (trace().depth() < DEEPEST && random.oneIn(odds << (2 * trace().depth()))) {
        trace().nested(FederationSimulation.this::step);
      }
    }
  }
}
