package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The examples in Veiga's OBIWAN, each with every detector. */
class WorkedExamplesTest {
  private final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  private final Mutator mutator = new Mutator(network);

  /** In the order in which they vote. */
  private final List<SimulatedMember> sites =
      Stream.of("A", "B", "C", "D")
          .map(network::addService)
          .sorted(Comparator.comparing(ThreePeers::identity))
          .toList();

  private final SimulatedMember first = sites.get(0);
  private List<OwnedId> ring;

  @BeforeEach
  void makeRing() {
    sites.forEach(
        site ->
            sites.stream()
                .filter(other -> other != site)
                .forEach(other -> network.introduce(site, other.toString())));
    ring = sites.stream().limit(3).map(mutator::create).toList();
    link(ring, "next");
  }

  @ParameterizedTest
  @EnumSource
  void simpleCycleStaysWhileARootReachesItAndGoesAfterwards(CycleSearchResult.Method method) {
    root(ring.get(1).site(), ring.get(1));
    assertThat(detect(method).outcome()).isEqualTo(CycleSearchResult.Outcome.NOTHING_FOUND);

    root(ring.get(1).site(), null);
    sites.forEach(SimulatedMember::collect);

    assertThat(new GlobalGraph(network).garbage())
        .as("after reference listing alone")
        .containsAll(ring);
    assertThat(detect(method).reclaimed()).isEqualTo(3);
    assertThat(new GlobalGraph(network).garbage()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void mutuallyLinkedCyclesGoTogetherAndOnlyThen(CycleSearchResult.Method method) {
    OwnedId outer = mutator.create(sites.get(3));
    link(List.of(ring.get(1), outer, ring.get(2)), "other");
    root(outer.site(), outer);
    assertThat(detect(method).reclaimed()).isZero();

    root(outer.site(), null);

    assertThat(detect(method).reclaimed()).isEqualTo(4);
  }

  @ParameterizedTest
  @EnumSource
  void rootThatMovesAheadOfTheDetectorKeepsTheCycle(CycleSearchResult.Method method) {
    root(ring.get(1).site(), ring.get(1));
    // The first's summary is made by now, and the second's is not: neither shows the root.
    onFirstMessage(
        message -> true,
        () -> {
          root(first, ring.get(0));
          root(ring.get(1).site(), null);
        });

    assertThat(detect(method).outcome()).isEqualTo(CycleSearchResult.Outcome.CALLED_OFF);
    assertRingIsWholeAndNothingFrozen();
  }

  @ParameterizedTest
  @EnumSource
  void staleSummaryCannotTakeWhatItsServiceHasLinkedToSince(CycleSearchResult.Method method) {
    // The first has voted, and then gets a new reference to an object whose scion it had given up.
    onFirstMessage("PREPARE"::equals, () -> root(first, ring.get(1)));

    assertThat(detect(method).outcome()).isEqualTo(CycleSearchResult.Outcome.CALLED_OFF);
    assertRingIsWholeAndNothingFrozen();
  }

  @ParameterizedTest
  @EnumSource
  void missingSummaryKeepsTheCycleUntilItsServiceIsBack(CycleSearchResult.Method method) {
    sites.get(2).crash();

    CycleSearchResult blind = detect(method);
    assertThat(blind.reclaimed()).isZero();
    assertThat(blind.silent()).contains(sites.get(2).engine().info().epoch());

    sites.get(2).start();
    assertThat(detect(method).reclaimed()).isEqualTo(3);
  }

  @ParameterizedTest
  @EnumSource
  void cycleStaysWhileOnlyAReplicasOldVersionRefersIntoIt(CycleSearchResult.Method method) {
    SimulatedMember home = sites.get(3);
    root(home, ring.get(0));
    SimulatedMember relay = network.addRelay("R", home);
    HoldingClient child = new HoldingClient(network, relay, new SituationCounts());
    child.register(true);
    child.fetch(List.of(StoredObject.ROOTS_ID), 0);
    root(home, null);
    relay.collect();
    home.collect();
    assertThat(detect(method).reclaimed()).as("held through the relay").isZero();
    relay.leave();
    home.collect();
    assertThat(detect(method).reclaimed()).as("held by the relay's absent child").isZero();

    home.engine().replicas().forEach(replica -> home.engine().deregister(replica.id()));
    home.collect();

    assertThat(detect(method).reclaimed()).isEqualTo(3);
  }

  private void link(List<OwnedId> cycle, String field) {
    for (int i = 0; i < cycle.size(); i++) {
      mutator.set(cycle.get(i).site(), cycle.get(i).id(), field, cycle.get((i + 1) % cycle.size()));
    }
  }

  private void root(SimulatedMember site, OwnedId target) {
    mutator.set(site, StoredObject.ROOTS_ID, "root", target);
  }

  private CycleSearchResult detect(CycleSearchResult.Method method) {
    CycleSearchResult found = first.member().cycles().detect(method, OptionalLong.empty());
    new GlobalGraph(network).checkClosure();
    return found;
  }

  private void onFirstMessage(Predicate<String> topic, Runnable race) {
    network.set(
        new Disturbances() {

          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            if (topic.test(what)) {
              network.set(new Disturbances() {});
              race.run();
            }
            return LossyLink.Fate.ARRIVES;
          }
        });
  }

  private void assertRingIsWholeAndNothingFrozen() {
    sites.forEach(SimulatedMember::collect);
    new GlobalGraph(network).checkExist(ring, Violation.Kind.LOST_OBJECT, "a root");
    assertThat(sites).allMatch(site -> site.member().frozenObjects() == 0);
  }
}
