package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.federation.FederationReport;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.collector.CollectorSettings;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Makes one collection over a quiet federation, and compares what it took and said with a plain
 * model. In some runs, one service is down or paused meanwhile.
 */
final class FederationCollectionCheck {
  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final SituationCounts counts;
  private final Set<SimulatedMember> down = new HashSet<>();
  private final Set<SimulatedMember> paused = new HashSet<>();

  FederationCollectionCheck(SimulatedNetwork network, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.counts = counts;
  }

  void run() {
    Mutator mutator = new Mutator(network);
    for (int more = random.below(4); more > 0; more--) {
      if (random.oneIn(2)) {
        mutator.makeRing();
      } else {
        mutator.makeChain();
      }
    }
    letRelaysReport();
    SimulatedMember leader = random.pick(network.owners());
    disable(random.pick(network.owners().stream().filter(it -> !it.equals(leader)).toList()));
    GlobalGraph before = new GlobalGraph(network);
    Set<SimulatedMember> named = new LinkedHashSet<>();
    Set<SimulatedMember> present = reach(leader, named);
    Set<OwnedId> held = heldByOthersThan(present, before, named);

    network.trace().add(leader + " collects the federation");
    FederationReport report = leader.serve(() -> leader.member().collector().collect());
    network.trace().add(report.toString());

    GlobalGraph after = new GlobalGraph(network);
    after.checkClosure();
    Set<OwnedId> expected = before.garbageDespite(held);
    Set<OwnedId> taken = before.objects();
    taken.removeAll(after.objects());
    Violation.require(
        expected.containsAll(taken),
        Violation.Kind.LOST_OBJECT,
        () -> taken + " was collected, but only " + expected + " was garbage");
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE, "what one collection took", taken, expected);
    named.removeAll(present);
    checkReport(report, taken, present, named);
    counts.countIf(named.isEmpty() && !taken.isEmpty(), FederationSituation.FEDERATION_COLLECTED);
    counts.countIf(
        !named.isEmpty() && !taken.isEmpty(), FederationSituation.FEDERATION_COLLECTED_IN_PART);
    down.forEach(SimulatedMember::start);
    paused.forEach(site -> site.engine().collector().configure(CollectorSettings::resume));
  }

  /** What a relay has is no garbage at its owner, which cannot call it. Children come first. */
  private void letRelaysReport() {
    List<SimulatedMember> relays = new ArrayList<>(network.sites());
    relays.removeIf(site -> !site.isRelay());
    relays.forEach(SimulatedMember::doUpkeep);
    Collections.reverse(relays);
    relays.forEach(SimulatedMember::collect);
  }

  private void disable(SimulatedMember site) {
    int kind = random.below(6);
    if (kind == 0) {
      site.crash();
      down.add(site);
    } else if (kind == 1) {
      network.trace().add(site + " is paused");
      site.engine().collector().configure(CollectorSettings::pause);
      paused.add(site);
    }
  }

  /** Returns the services that can take part. {@code named} gets all that the peers lead to. */
  private Set<SimulatedMember> reach(SimulatedMember leader, Set<SimulatedMember> named) {
    Deque<SimulatedMember> waiting = new ArrayDeque<>(List.of(leader));
    while (!waiting.isEmpty()) {
      SimulatedMember next = waiting.remove();
      if (named.add(next) && !down.contains(next)) {
        network.owners().stream().filter(it -> next.knowsPeer(it.toString())).forEach(waiting::add);
      }
    }
    return named.stream()
        .filter(it -> !down.contains(it) && !paused.contains(it))
        .collect(Collectors.toSet());
  }

  /** Returns the absent services' objects and scions. {@code named} gets those that hold any. */
  private Set<OwnedId> heldByOthersThan(
      Set<SimulatedMember> present, GlobalGraph graph, Set<SimulatedMember> named) {
    Set<OwnedId> held = graph.objects();
    held.removeIf(object -> present.contains(object.site()));
    for (SimulatedMember site : named.stream().filter(it -> !down.contains(it)).toList()) {
      for (SimulatedMember holder :
          network.owners().stream().filter(it -> !present.contains(it)).toList()) {
        site.engine()
            .parts()
            .scions()
            .of(holder.engine().info().epoch())
            .forEach(
                id -> {
                  if (graph.of(site).containsKey(id)) {
                    held.add(new OwnedId(site, id));
                    named.add(holder);
                  }
                });
      }
    }
    return held;
  }

  private static void checkReport(
      FederationReport report,
      Set<OwnedId> taken,
      Set<SimulatedMember> present,
      Set<SimulatedMember> absent) {
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the outcome",
        report.outcome(),
        FederationReport.Outcome.COMPLETED);
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the counts",
        report.services().stream()
            .collect(
                Collectors.toMap(FederationReport.Share::name, FederationReport.Share::reclaimed)),
        present.stream()
            .collect(
                Collectors.toMap(
                    SimulatedMember::toString,
                    site -> taken.stream().filter(it -> it.site().equals(site)).count())));
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the unreachable",
        report.unreachable().stream().sorted().toList(),
        absent.stream().map(SimulatedMember::toString).sorted().toList());
  }
}
