package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/** The end of a run: the network heals, the clients go, and all garbage must be reclaimed. */
record FinalCleanup(SimulatedNetwork network, CycleSearchResult.Method method, boolean automatic) {
  private static final int MOST_ROUNDS = 40;

  /** {@code whenQuiet} runs before any garbage is collected. */
  void run(Runnable whenQuiet) {
    network.trace().add("the network heals");
    network.set(new Disturbances() {});
    network.sites().forEach(SimulatedMember::start);
    network.sites().forEach(this::reconnectIfOrphaned);
    List.copyOf(network.underWay()).forEach(Runnable::run);
    RelayOperator.settle(network);
    // A collection that spanned the clock's jump would count as slow, and delay the next one.
    network.sites().forEach(SimulatedMember::runDueTasks);
    // This ends the leases of clients, but not the leases of relays.
    network.clock().advance(Duration.ofDays(2));
    RelayOperator.checkListedOnce(network);
    whenQuiet.run();
    Set<OwnedId> garbage = Set.of();
    for (int round = 0;
        round < (automatic ? 5 : 1) * MOST_ROUNDS && (round < 2 || !garbage.isEmpty());
        round++) {
      network.sites().forEach(this::work);
      GlobalGraph graph = new GlobalGraph(network);
      graph.checkClosure();
      network.trace().show(graph::picture);
      garbage = graph.garbage();
    }
    garbage.forEach(
        object ->
            network.trace().add(object + " stays: " + object.site().member().explain(object.id())));
    Violation.requireEqual(Violation.Kind.LEFT_GARBAGE, "the garbage", garbage, Set.of());
    network.sites().forEach(this::checkSound);
  }

  /** Connects a relay to the owner if its upstream is leaving. Returns true if it did. */
  boolean reconnectIfOrphaned(SimulatedMember site) {
    boolean orphaned =
        site.isRelay()
            && network.site(site.member().relay().orElseThrow().upstreamUrl()).isLeaving();
    if (orphaned) {
      site.run(member -> member.relay().orElseThrow().reconnect(site.owner().toString(), ""));
    }
    return orphaned;
  }

  private void work(SimulatedMember site) {
    network.clock().advance(Duration.ofSeconds(automatic ? 30 : 1));
    site.doUpkeep();
    if (!automatic) {
      site.collect();
      if (!site.isRelay()) {
        site.run(member -> member.cycles().detect(method, OptionalLong.empty()));
      }
    }
  }

  private void checkSound(SimulatedMember site) {
    site.doUpkeep();
    Violation.requireEqual(
        Violation.Kind.LOST_OBJECT,
        "what verify finds in " + site,
        site.member().store().verify().problems(),
        List.of());
    Violation.requireEqual(
        Violation.Kind.STUCK, "what is frozen in " + site, site.member().frozenObjects(), 0L);
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER, "the graph in " + site, graphIn(site), graphIn(site.owner()));
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "what the roots reach in " + site,
        reachedIn(site),
        reachedIn(site.owner()));
  }

  /** Unlike a fetch, a query passes from sets to their members. */
  private static List<StoredObject> reachedIn(SimulatedMember site) {
    Search all = Search.under(StoredObject.ROOTS_ID, "").withLimit(Limits.FETCH_OBJECTS);
    return site.member().store().query(QueryRequest.of(all)).graph().objects();
  }

  private static List<StoredObject> graphIn(SimulatedMember site) {
    return site.member()
        .store()
        .fetch(FetchRequest.of(StoredObject.ROOTS_ID).withDepth(FetchRequest.ALL))
        .objects();
  }
}
