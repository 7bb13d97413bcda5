package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Runs real replicas, REST clients and relays of a service that refers into a peer. All along, what
 * a client can use must live there. At the end the clients stay, and yet the peer must be left with
 * only what the service's objects refer to.
 */
public final class StubSimulation implements Scenario {
  private final long seed;
  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final SituationCounts counts = new SituationCounts();
  private final List<StubKeeper> clients = new ArrayList<>();
  private final List<SimulatedMember> relays = new ArrayList<>();
  private final SimulatedMember shop;
  private final SimulatedMember stock;
  private final Shelves shelves;

  public StubSimulation(long seed) {
    this.seed = seed;
    network = new SimulatedNetwork(seed, Scions::new);
    random = network.random();
    shop = network.addService("A");
    stock = network.addService("B");
    network.introduce(shop, "B");
    network.introduce(stock, "A");
    shelves = new Shelves(network, shop, stock);
  }

  @Override
  public SituationCounts run() {
    try {
      build();
      network.set(new Mishaps());
      for (int steps = random.between(30, 90); steps > 0; steps--) {
        network.clock().advance(Duration.ofMillis(random.below(3_000)));
        attempt(this::step);
        check();
      }
      finish();
      return counts;
    } catch (RuntimeException | AssertionError e) {
      throw new SeedFailure(seed, trace(), e);
    }
  }

  @Override
  public Trace trace() {
    return network.trace();
  }

  private void build() {
    List<SimulatedMember> sites = new ArrayList<>(List.of(shop));
    for (String name : List.of("Q", "R", "S").subList(0, random.oneOf(0, 0, 1, 2, 3, 3))) {
      relays.add(network.addRelay(name, random.pick(sites)));
      sites.add(network.site(name));
    }
    for (int count = random.between(1, 3); count > 0; count--) {
      ObjectService server = connectionTo(random.pick(sites));
      clients.add(
          random.oneIn(3)
              ? new ReportingClient(network, server, shelves, counts)
              : new LaptopUser(network, server, shelves, counts));
    }
  }

  /** Leads to the owner once the relay has left. */
  private ObjectService connectionTo(SimulatedMember site) {
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(),
            new Class<?>[] {ObjectService.class},
            (proxy, method, arguments) ->
                LossyLink.invoke(
                    network.client(site.isLeaving() ? shop : site), method, arguments));
  }

  private void step() {
    int kind = random.below(100);
    if (kind < 55) {
      random.pick(clients).act();
    } else if (kind < 57 && !relays.isEmpty()) {
      leaveLastRelay();
    } else if (kind < 60) {
      network.sites().forEach(SimulatedMember::start);
    } else if (kind < 68 && !relays.isEmpty()) {
      moveRelay();
    } else {
      actInServices();
    }
  }

  private void actInServices() {
    int kind = random.below(10);
    if (kind < 4) {
      shelves.change();
    } else if (kind < 6 && !network.underWay().isEmpty()) {
      network.underWay().remove(random.below(network.underWay().size())).run();
    } else if (kind < 8 && !relays.isEmpty()) {
      SimulatedMember relay = random.pick(relays);
      relay.doUpkeep();
      relay.collect();
    } else {
      trace().add("the services collect");
      shop.collect();
      stock.collect();
    }
  }

  /** A relay that was made earlier is never below this one, so there is no loop. */
  private void moveRelay() {
    int position = random.below(relays.size());
    SimulatedMember relay = relays.get(position);
    int above = random.below(position + 1);
    SimulatedMember upstream = above == position ? shop : relays.get(above);
    String token = "token " + random.below(2);
    trace().add(relay + " is reconnected to " + upstream + " with " + token);
    relay.run(member -> member.relay().orElseThrow().reconnect(upstream.toString(), token));
    counts.countIf(upstream.isRelay(), StubSituation.RELAY_MOVED_BELOW_ANOTHER);
  }

  private void leaveLastRelay() {
    SimulatedMember relay = relays.get(relays.size() - 1);
    // One that has left needs its upstream until it has released its holdings.
    if (!relay.isLeaving() && network.sites().stream().anyMatch(SimulatedMember::isLeaving)) {
      return;
    }
    trace().add(relay + " is told to leave");
    relay.leave();
    relays.remove(relay);
    counts.count(StubSituation.RELAY_LEFT);
  }

  private void attempt(Runnable action) {
    try {
      action.run();
    } catch (RelayLeftException e) {
      trace().add("the relay has yet to finish leaving");
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.UNAVAILABLE, ErrorCode.EXPIRED);
    }
  }

  private void check() {
    GlobalGraph graph = new GlobalGraph(network);
    trace().show(graph::picture);
    graph.checkClosure();
    Set<OwnedId> garbage = graph.garbage();
    for (StubKeeper client : clients) {
      StubSet stubs = new StubSet();
      client.usable().forEach(stubs::addAllIn);
      List<OwnedId> parts =
          stubs.into("B").boxed().stream().map(id -> new OwnedId(stock, id)).toList();
      graph.checkExist(parts, Violation.Kind.BROKEN_PROMISE, "a client");
      counts.countIf(
          parts.stream().anyMatch(garbage::contains), StubSituation.KEPT_ONLY_FOR_CLIENT);
    }
  }

  private void finish() {
    trace().add("the network heals");
    network.set(new Disturbances() {});
    network.sites().forEach(SimulatedMember::start);
    relays.removeIf(SimulatedMember::isLeaving);
    // A relay that has left may still owe its upstream the release of its holdings.
    network.sites().stream().filter(SimulatedMember::isLeaving).forEach(SimulatedMember::leave);
    List.copyOf(network.underWay()).forEach(Runnable::run);
    RelayOperator.settle(network);
    // A client's last push changes what those before it have, so each gets a second turn.
    for (int turn = clients.size() == 1 ? 1 : 2; turn > 0; turn--) {
      for (StubKeeper client : clients) {
        relays.forEach(SimulatedMember::doUpkeep);
        client.settle();
        check();
      }
    }
    // This ends the snapshots whose rollback was lost, and no registration.
    network.clock().advance(Duration.ofDays(1));
    network.sites().forEach(SimulatedMember::runDueTasks);
    relays.forEach(SimulatedMember::doUpkeep);
    for (int i = relays.size() - 1; i >= 0; i--) {
      relays.get(i).collect();
    }
    shop.collect();
    stock.collect();
    check();
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE, "the garbage", new GlobalGraph(network).garbage(), Set.of());
  }

  /** Injects losses, races and crashes, with odds that differ from seed to seed. */
  private final class Mishaps implements Disturbances {
    private final int lossOdds = random.oneOf(0, 6, 20);
    private final int raceOdds = random.oneOf(4, 20);
    private final int crashOdds = random.oneOf(0, 100, 300);

    @Override
    public LossyLink.Fate before(@Nullable SimulatedMember from, SimulatedMember to, String call) {
      race();
      LossyLink.Fate fate =
          random.oneIn(lossOdds)
              ? random.pick(List.of(LossyLink.Fate.values()))
              : LossyLink.Fate.ARRIVES;
      counts.countIf(fate == LossyLink.Fate.LATE && call.equals("fetch"), StubSituation.LATE_FETCH);
      counts.countIf(
          fate == LossyLink.Fate.LATE && call.equals("report"), StubSituation.LATE_REPORT);
      return fate;
    }

    @Override
    public void after(SimulatedMember to, String call) {
      race();
    }

    @Override
    public void betweenTasks(SimulatedMember site, boolean wrote) {
      if (wrote && random.oneIn(crashOdds)) {
        site.crash();
        counts.count(StubSituation.SERVICE_CRASHED);
      }
    }

    private void race() {
      if (trace().depth() == 0 && random.oneIn(raceOdds)) {
        trace().nested(() -> attempt(StubSimulation.this::actInServices));
      }
    }
  }
}
