package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.border.Scions;
import dev.holdfast.internal.federation.cycles.Detection;
import dev.holdfast.internal.simulator.Census;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.StoredObject;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The examples in Veiga's OBIWAN, each with every detector. */
class WorkedExamplesTest {
  private final Web web = new Web(1, Scions::new);
  private final Mutator mutator = new Mutator(web);
  private final List<Site> sites = Stream.of("A", "B", "C", "D").map(web::addService).toList();
  private final Site first = sites.get(0);
  private List<Spot> ring;

  @BeforeEach
  void makeRing() {
    sites.forEach(
        site ->
            sites.stream()
                .filter(other -> other != site)
                .forEach(other -> web.introduce(site, other.toString())));
    ring = sites.stream().limit(3).map(mutator::create).toList();
    link(ring, "next");
  }

  @ParameterizedTest
  @EnumSource
  void simpleCycleStaysWhileARootReachesItAndGoesAfterwards(Detection.Method method) {
    root(ring.get(1).site(), ring.get(1));
    assertThat(detect(method).outcome()).isEqualTo(Detection.Outcome.NOTHING_FOUND);

    root(ring.get(1).site(), null);
    sites.forEach(Site::collect);

    assertThat(new Truth(web).garbage()).as("after reference listing alone").containsAll(ring);
    assertThat(detect(method).reclaimed()).isEqualTo(3);
    assertThat(new Truth(web).garbage()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void mutuallyLinkedCyclesGoTogetherAndOnlyThen(Detection.Method method) {
    Spot outer = mutator.create(sites.get(3));
    link(List.of(ring.get(1), outer, ring.get(2)), "other");
    root(outer.site(), outer);
    assertThat(detect(method).reclaimed()).isZero();

    root(outer.site(), null);

    assertThat(detect(method).reclaimed()).isEqualTo(4);
  }

  @ParameterizedTest
  @EnumSource
  void rootThatMovesAheadOfTheDetectorKeepsTheCycle(Detection.Method method) {
    root(ring.get(1).site(), ring.get(1));
    // A's summary is made by now, and B's is not: neither shows the root.
    onFirstMessage(
        message -> true,
        () -> {
          root(first, ring.get(0));
          root(ring.get(1).site(), null);
        });

    assertThat(detect(method).outcome()).isEqualTo(Detection.Outcome.CALLED_OFF);
    assertRingIsWholeAndNothingFrozen();
  }

  @ParameterizedTest
  @EnumSource
  void staleSummaryCannotTakeWhatItsServiceHasLinkedToSince(Detection.Method method) {
    // A has voted, and then gets a new reference to an object whose scion it had given up.
    onFirstMessage("PREPARE"::equals, () -> root(first, ring.get(1)));

    assertThat(detect(method).outcome()).isEqualTo(Detection.Outcome.CALLED_OFF);
    assertRingIsWholeAndNothingFrozen();
  }

  @ParameterizedTest
  @EnumSource
  void missingSummaryKeepsTheCycleUntilItsServiceIsBack(Detection.Method method) {
    sites.get(2).crash();

    Detection blind = detect(method);
    assertThat(blind.reclaimed()).isZero();
    assertThat(blind.silent()).contains(sites.get(2).engine().info().epoch());

    sites.get(2).start();
    assertThat(detect(method).reclaimed()).isEqualTo(3);
  }

  @ParameterizedTest
  @EnumSource
  void cycleStaysWhileOnlyAReplicasOldVersionRefersIntoIt(Detection.Method method) {
    Site home = sites.get(3);
    root(home, ring.get(0));
    Site relay = web.addRelay("R", home);
    Guest child = new Guest(web, relay, new Census());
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

  private void link(List<Spot> cycle, String field) {
    for (int i = 0; i < cycle.size(); i++) {
      mutator.set(cycle.get(i).site(), cycle.get(i).id(), field, cycle.get((i + 1) % cycle.size()));
    }
  }

  private void root(Site site, Spot target) {
    mutator.set(site, StoredObject.ROOTS_ID, "root", target);
  }

  private Detection detect(Detection.Method method) {
    Detection found = first.member().cycles().detect(method, OptionalLong.empty());
    new Truth(web).checkClosure();
    return found;
  }

  private void onFirstMessage(Predicate<String> topic, Runnable race) {
    web.set(
        new Weather() {

          @Override
          public LossyLink.Fate before(Site from, Site to, String what) {
            if (topic.test(what)) {
              web.set(new Weather() {});
              race.run();
            }
            return LossyLink.Fate.ARRIVES;
          }
        });
  }

  private void assertRingIsWholeAndNothingFrozen() {
    sites.forEach(Site::collect);
    new Truth(web).checkExist(ring, Violation.Kind.LOST_OBJECT, "a root");
    assertThat(sites).allMatch(site -> site.member().frozenObjects() == 0);
  }
}
