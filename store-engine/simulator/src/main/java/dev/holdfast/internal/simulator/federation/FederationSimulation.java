package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.border.Scions;
import dev.holdfast.internal.engine.state.FrozenException;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.cycles.Detection;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.simulator.Census;
import dev.holdfast.internal.simulator.Dice;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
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

/** Two to four services and their relays, under clients, collections, one detector and faults. */
public final class FederationSimulation implements Scenario {
  private static final int DEEPEST = 2;

  private final long seed;
  private final Detection.Method method;
  private final Web web;
  private final Dice dice;
  private final Mutator mutator;
  private final Healing healing;
  private final Census census = new Census();
  private final List<Guest> guests = new ArrayList<>();
  private final Set<Site> cutOff = new HashSet<>();

  public FederationSimulation(long seed, Detection.Method method) {
    this(seed, method, Scions::new);
  }

  FederationSimulation(long seed, Detection.Method method, Function<Store, Scions> scions) {
    this.seed = seed;
    this.method = method;
    web = new Web(seed, scions);
    dice = web.dice();
    mutator = new Mutator(web);
    // The schedule runs cuts, which would do the other detectors' work.
    healing = new Healing(web, method, method == Detection.Method.CUTS && dice.oneIn(3));
  }

  @Override
  public Census run() {
    try {
      build();
      web.set(new Storm());
      for (int steps = dice.between(20, 80); steps > 0; steps--) {
        web.clock().advance(Duration.ofMillis(dice.below(3_000)));
        step();
      }
      guests.forEach(Guest::vanish);
      healing.run();
      return census;
    } catch (RuntimeException | AssertionError e) {
      throw new SeedFailure(seed, trace(), e);
    }
  }

  @Override
  public Trace trace() {
    return web.trace();
  }

  private void build() {
    List<Site> owners =
        Stream.of("A", "B", "C", "D").limit(dice.between(2, 4)).map(web::addService).toList();
    for (Site site : owners) {
      for (Site other : owners) {
        boolean isNext = owners.indexOf(other) == (owners.indexOf(site) + 1) % owners.size();
        if (!other.equals(site) && (isNext ? !dice.oneIn(10) : dice.oneIn(2))) {
          web.introduce(site, other.toString());
          if (dice.oneIn(4)) {
            web.introduce(site, other + "2");
          }
        }
      }
    }
    IntStream.range(0, dice.between(1, 3)).forEach(i -> mutator.makeRing());
    Site upstream = dice.pick(owners);
    for (String name : List.of("R", "S").subList(0, dice.oneOf(0, 0, 1, 2))) {
      upstream = web.addRelay(name, upstream);
      guests.add(new Guest(web, upstream, census));
    }
    IntStream.range(0, dice.below(3))
        .forEach(i -> guests.add(new Guest(web, dice.pick(web.sites()), census)));
    if (healing.automatic()) {
      web.sites()
          .forEach(
              site ->
                  site.engine()
                      .collector()
                      .configure(
                          settings ->
                              settings
                                  .automaticOn()
                                  .withThrottle(100, 100)
                                  .withSchedule(Duration.ofSeconds(2), Duration.ofSeconds(10))));
    }
  }

  private void step() {
    attempt(() -> act(dice.pick(web.sites()), dice.below(100)));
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
      census.countIf(e instanceof FrozenException, FederationSituation.CLIENT_MET_FROZEN_OBJECT);
      if (e.getMessage().startsWith("peer")) {
        census.count(
            e.code() == ErrorCode.OBJECT_GONE
                ? FederationSituation.TARGET_WAS_GONE
                : FederationSituation.PEER_WAS_DOWN);
      }
    }
    check();
  }

  private void act(Site site, int kind) {
    if (kind < 28) {
      mutator.act();
    } else if (kind < 32) {
      mutator.makeRing();
    } else if (kind < 47 && !guests.isEmpty()) {
      dice.pick(guests).act();
    } else if (kind < 62) {
      trace().add(site + " collects");
      site.collect();
    } else if (kind < 74) {
      detect(site.owner());
    } else if (kind < 82 && !web.underWay().isEmpty()) {
      census.count(FederationSituation.LATE_MESSAGE);
      web.underWay().remove(dice.below(web.underWay().size())).run();
    } else if (kind < 90) {
      census.countIf(healing.reconnectIfOrphaned(site), FederationSituation.RELAY_RECONNECTED);
      site.tend();
    } else if (kind < 92 && site.isRelay()) {
      trace().add(site + " is told to leave");
      site.leave();
      census.count(FederationSituation.RELAY_LEFT);
    } else if (kind == 92) {
      trace().add(site + " is cut off");
      cutOff.add(site);
    } else {
      cutOff.clear();
      web.sites().forEach(Site::start);
    }
  }

  private void detect(Site site) {
    OptionalLong suspect =
        dice.oneIn(3)
            ? OptionalLong.of(dice.pick(List.copyOf(new Truth(web).of(site).keySet())))
            : OptionalLong.empty();
    trace()
        .add(
            site
                + " searches for cycles"
                + (suspect.isPresent() ? " through " + site + suspect.getAsLong() : ""));
    Detection found = site.serve(() -> site.member().cycles().detect(method, suspect));
    trace().add(site + "'s search ends: " + found.outcome());
    census.countIf(
        found.outcome() == Detection.Outcome.RECLAIMED, FederationSituation.CYCLE_RECLAIMED);
    census.countIf(
        found.outcome() == Detection.Outcome.CALLED_OFF, FederationSituation.ROUND_CALLED_OFF);
  }

  private void check() {
    Truth truth = new Truth(web);
    trace().show(truth::picture);
    truth.checkClosure();
    guests.forEach(guest -> guest.check(truth));
  }

  /** Each seed has its own odds. */
  private final class Storm implements Weather {
    private final int lossOdds = dice.oneOf(0, 8, 30);
    private final int raceOdds = dice.oneOf(3, 6, 20);
    private final int crashOdds = dice.oneOf(0, 60, 300);

    @Override
    public LossyLink.Fate before(@Nullable Site from, Site to, String what) {
      race(raceOdds);
      // The moment between two votes is short, and the most delicate.
      if (what.equals(Topic.PREPARE.name()) && trace().depth() < DEEPEST && dice.oneIn(3)) {
        trace().nested(() -> attempt(mutator::rootGarbage));
      }
      if (from != null && cutOff.contains(from) != cutOff.contains(to)) {
        return LossyLink.Fate.REQUEST_LOST;
      }
      return dice.oneIn(lossOdds)
          ? dice.pick(List.of(LossyLink.Fate.values()))
          : LossyLink.Fate.ARRIVES;
    }

    @Override
    public void after(Site to, String what) {
      race(raceOdds);
    }

    @Override
    public void betweenTasks(Site site, boolean wrote) {
      if (wrote && dice.oneIn(crashOdds)) {
        site.crash();
        census.countIf(site.member().frozenObjects() > 0, FederationSituation.CRASH_WHILE_FROZEN);
      }
      race(20 * raceOdds);
    }

    private void race(int odds) {
      if (trace().depth() < DEEPEST && dice.oneIn(odds << (2 * trace().depth()))) {
        trace().nested(FederationSimulation.this::step);
      }
    }
  }
}
