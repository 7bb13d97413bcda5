package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.simulator.Census;
import dev.holdfast.internal.simulator.Dice;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.Limits;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Receipt;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.Report;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.store.Values;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A client with a replica or a transaction. All that its copies refer to must stay, in peers too.
 */
final class Guest {
  private static final Duration LEASE = Duration.ofDays(1);

  private final Web web;
  private final Dice dice;
  private final Census census;
  private final Map<Long, List<Spot>> copies = new TreeMap<>();
  private Site site;
  private @Nullable String replica;
  private @Nullable String transaction;
  private @Nullable Engine transactionHome;
  private long stamp;
  private boolean busy;

  Guest(Web web, Site site, Census census) {
    this.web = web;
    this.dice = web.dice();
    this.site = site;
    this.census = census;
  }

  void act() {
    if (busy) {
      return;
    }
    busy = true;
    try {
      if (site.isGone()) {
        census.countIf(
            replica != null && !copies.isEmpty(), FederationSituation.CHILD_CAME_BACK_TO_THE_OWNER);
        site = site.owner();
      }
      forgetEndedTransaction();
      step(web.client(site));
    } finally {
      busy = false;
    }
  }

  void check(Truth truth) {
    forgetEndedTransaction();
    copies.forEach(
        (id, targets) ->
            truth.checkExist(
                targets, Violation.Kind.BROKEN_PROMISE, "a client's copy of " + site + id));
  }

  void register(boolean durable) {
    replica = web.client(site).register(new ReplicaSettings("guest", durable, LEASE));
  }

  void fetch(List<Long> ids, int depth) {
    String reading = transaction;
    Graph graph =
        web.client(site)
            .fetch(
                FetchRequest.of(ids)
                    .withDepth(depth)
                    .withReplica(replica)
                    .withTransaction(transaction));
    if (!Objects.equals(reading, transaction)) {
      // It ended while the answer was on its way, and its promises with it.
      return;
    }
    stamp = graph.stamp().orElse(0);
    for (StoredObject object : graph.objects()) {
      List<Spot> targets = new ArrayList<>(List.of(new Spot(site.owner(), object.id())));
      object
          .fields()
          .values()
          .forEach(
              value ->
                  Values.forEachReference(
                      value,
                      reference ->
                          targets.add(
                              reference instanceof Value.PeerRef stub
                                  ? new Spot(web.peerOf(stub.peer()), stub.id())
                                  : new Spot(site.owner(), ((Value.Ref) reference).id()))));
      copies.put(object.id(), targets);
    }
    web.trace().add("a client of " + site + " has " + copies);
  }

  /** It lets go of all, and leaves the rest to its lease. */
  void vanish() {
    copies.clear();
  }

  private void step(ObjectService service) {
    int kind = dice.below(10);
    if (replica == null && transaction == null) {
      if (dice.oneIn(3)) {
        transactionHome = site.engine();
        transaction = service.begin(Limits.TRANSACTION_LEASE).id();
      } else {
        register(dice.oneIn(2));
      }
    } else if (kind < 5 || copies.isEmpty()) {
      fetch(
          List.of(dice.pick(List.copyOf(new Truth(web).of(site.owner()).keySet()))), dice.below(2));
    } else if (kind < 7) {
      relink();
    } else if (transaction != null) {
      String ending = transaction;
      copies.clear();
      transaction = null;
      service.rollback(ending);
    } else {
      report(service, Objects.requireNonNull(replica), kind == 9);
    }
  }

  private void relink() {
    Spot target = dice.pick(dice.pick(List.copyOf(copies.values())));
    if (target.id() != StoredObject.ROOTS_ID) {
      new Mutator(web).set(site, StoredObject.ROOTS_ID, "a", target);
    }
  }

  private void report(ObjectService service, String id, boolean current) {
    long asOf = stamp;
    if (current) {
      fetch(List.copyOf(copies.keySet()), 0);
    } else if (dice.oneIn(2)) {
      copies.remove(dice.pick(List.copyOf(copies.keySet())));
    }
    List<Long> ids =
        copies.values().stream()
            .flatMap(List::stream)
            .filter(spot -> spot.site().equals(site.owner()))
            .map(Spot::id)
            .toList();
    Receipt receipt = service.report(id, new Report(asOf, ids, List.of(), null, current));
    Violation.requireEqual(
        Violation.Kind.BROKEN_PROMISE, "what a replica has lost", receipt.gone(), List.of());
    stamp = receipt.stamp();
  }

  @SuppressWarnings("ReferenceEquality") // each run has its own engine
  private void forgetEndedTransaction() {
    if (transaction != null && (transactionHome != site.engine() || site.isLeaving())) {
      transaction = null;
      copies.clear();
    }
  }
}
