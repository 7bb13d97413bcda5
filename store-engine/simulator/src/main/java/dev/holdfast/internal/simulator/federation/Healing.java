package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.federation.cycles.Detection;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.StoredObject;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/** The end of a run: the network heals, the clients go, and all garbage must follow. */
record Healing(Web web, Detection.Method method, boolean automatic) {
  private static final int MOST_ROUNDS = 40;

  void run() {
    web.trace().add("the network heals");
    web.set(new Weather() {});
    web.sites().forEach(Site::start);
    web.sites().stream().filter(Site::isLeaving).forEach(this::finishLeaving);
    web.sites().forEach(this::reconnectIfOrphaned);
    List.copyOf(web.underWay()).forEach(Runnable::run);
    // A collection that spanned the jump would count as slow, and put the next one off.
    web.sites().forEach(Site::runDueTasks);
    // Past the clients' leases, and not those of relays.
    web.clock().advance(Duration.ofDays(2));
    evictLostRegistrations();
    Set<Spot> garbage = Set.of();
    for (int round = 0;
        round < (automatic ? 5 : 1) * MOST_ROUNDS && (round < 2 || !garbage.isEmpty());
        round++) {
      web.sites().forEach(this::work);
      Truth truth = new Truth(web);
      truth.checkClosure();
      web.trace().show(truth::picture);
      garbage = truth.garbage();
    }
    garbage.forEach(
        spot -> web.trace().add(spot + " stays: " + spot.site().member().explain(spot.id())));
    Violation.requireEqual(Violation.Kind.LEFT_GARBAGE, "the garbage", garbage, Set.of());
    web.sites().forEach(this::checkSound);
  }

  /** Returns whether it did. */
  boolean reconnectIfOrphaned(Site site) {
    boolean orphaned =
        site.isRelay() && web.site(site.member().relay().orElseThrow().upstreamUrl()).isLeaving();
    if (orphaned) {
      site.run(member -> member.relay().orElseThrow().reconnect(site.owner().toString(), ""));
    }
    return orphaned;
  }

  private void finishLeaving(Site relay) {
    reconnectIfOrphaned(relay);
    relay.leave();
  }

  /** Stands in for the long leases of relays that have left, or have registered anew. */
  private void evictLostRegistrations() {
    web.sites().forEach(Site::tend);
    Instant yesterday = web.clock().instant().minus(Duration.ofDays(1));
    for (Site site : web.sites()) {
      site.engine().replicas().stream()
          .filter(
              replica ->
                  replica.settings().name().startsWith(Relay.REPLICA_PREFIX)
                      && replica.lastSeen().isBefore(yesterday))
          .forEach(replica -> site.engine().deregister(replica.id()));
    }
  }

  private void work(Site site) {
    web.clock().advance(Duration.ofSeconds(automatic ? 30 : 1));
    site.tend();
    if (!automatic) {
      site.collect();
      if (!site.isRelay()) {
        site.run(member -> member.cycles().detect(method, OptionalLong.empty()));
      }
    }
  }

  private void checkSound(Site site) {
    site.tend();
    Violation.requireEqual(
        Violation.Kind.LOST_OBJECT,
        "what verify finds in " + site,
        site.member().store().verify().problems(),
        List.of());
    Violation.requireEqual(
        Violation.Kind.STUCK, "what is frozen in " + site, site.member().frozenObjects(), 0L);
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER, "the graph in " + site, graphIn(site), graphIn(site.owner()));
  }

  private static List<StoredObject> graphIn(Site site) {
    return site.member()
        .store()
        .fetch(FetchRequest.of(StoredObject.ROOTS_ID).withDepth(FetchRequest.ALL))
        .objects();
  }
}
