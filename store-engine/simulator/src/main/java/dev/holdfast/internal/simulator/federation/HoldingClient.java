package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A client with a registration or transaction. Its copies' targets must live, in peers too. */
final class HoldingClient {
  private static final Duration LEASE = Duration.ofDays(1);

  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final SituationCounts counts;
  private final Map<Long, List<OwnedId>> copies = new TreeMap<>();
  private SimulatedMember site;
  private @Nullable String registration;
  private @Nullable String transaction;
  private @Nullable Engine transactionEngine;
  private long stamp;
  private boolean busy;

  HoldingClient(SimulatedNetwork network, SimulatedMember site, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.site = site;
    this.counts = counts;
  }

  void act() {
    if (busy) {
      return;
    }
    busy = true;
    try {
      if (site.isLeaving()) {
        counts.countIf(
            registration != null && !copies.isEmpty(),
            FederationSituation.CHILD_CAME_BACK_TO_THE_OWNER);
        site = site.owner();
      }
      forgetEndedTransaction();
      step(network.client(site));
    } finally {
      busy = false;
    }
  }

  void check(GlobalGraph graph) {
    forgetEndedTransaction();
    copies.forEach(
        (id, targets) ->
            graph.checkExist(
                targets, Violation.Kind.BROKEN_PROMISE, "a client's copy of " + site + id));
  }

  void register(boolean durable) {
    registration = network.client(site).register(new RegistrationSettings("guest", durable, LEASE));
  }

  void fetch(List<Long> ids, int depth) {
    read(request -> network.client(site).fetch(request.withIds(ids).withDepth(depth)));
  }

  private void query(long set) {
    read(
        request ->
            network
                .client(site)
                .query(new QueryRequest(Search.in(set, ""), request, false))
                .graph());
  }

  private void read(Function<FetchRequest, Graph> source) {
    String reading = transaction;
    Graph graph =
        source.apply(
            FetchRequest.of(List.of()).withReplica(registration).withTransaction(transaction));
    if (!Objects.equals(reading, transaction)) {
      // The transaction and its promises ended while the answer was on its way.
      return;
    }
    stamp = graph.stamp().orElse(0);
    for (StoredObject object : graph.objects()) {
      List<OwnedId> targets = new ArrayList<>(List.of(new OwnedId(site.owner(), object.id())));
      for (Value value : object.fields().values()) {
        Values.forEachReference(
            value, reference -> targets.add(OwnedId.of(reference, site, network)));
      }
      copies.put(object.id(), targets);
    }
    network.trace().add("a client of " + site + " has " + copies);
  }

  /** Drops all copies without telling the service, which must wait for the lease to end. */
  void vanish() {
    copies.clear();
  }

  private void step(ObjectService service) {
    int kind = random.below(10);
    if (registration == null && transaction == null) {
      if (random.oneIn(3)) {
        transactionEngine = site.engine();
        transaction = service.begin(Limits.TRANSACTION_LEASE).id();
      } else {
        register(random.oneIn(2));
      }
    } else if (kind < 2 && !SetMutator.setsIn(site.owner()).isEmpty()) {
      query(random.pick(SetMutator.setsIn(site.owner())));
    } else if (kind < 5 || copies.isEmpty()) {
      fetch(
          List.of(random.pick(List.copyOf(new GlobalGraph(network).of(site.owner()).keySet()))),
          random.below(2));
    } else if (kind < 7) {
      relink();
    } else if (transaction != null) {
      String ending = transaction;
      copies.clear();
      transaction = null;
      service.rollback(ending);
    } else {
      report(service, Objects.requireNonNull(registration), kind == 9);
    }
  }

  private void relink() {
    OwnedId target = random.pick(random.pick(List.copyOf(copies.values())));
    if (target.id() != StoredObject.ROOTS_ID) {
      new Mutator(network).set(site, StoredObject.ROOTS_ID, "a", target);
    }
  }

  private void report(ObjectService service, String id, boolean current) {
    long asOf = stamp;
    if (current) {
      fetch(List.copyOf(copies.keySet()), 0);
    } else if (random.oneIn(2)) {
      copies.remove(random.pick(List.copyOf(copies.keySet())));
    }
    List<Long> ids =
        copies.values().stream()
            .flatMap(List::stream)
            .filter(target -> target.site().equals(site.owner()))
            .map(OwnedId::id)
            .toList();
    HoldingsReceipt receipt =
        service.report(id, new HoldingsReport(asOf, ids, List.of(), null, current));
    Violation.requireEqual(
        Violation.Kind.BROKEN_PROMISE, "what a replica has lost", receipt.gone(), List.of());
    stamp = receipt.stamp();
  }

  @SuppressWarnings("ReferenceEquality") // each run has its own engine
  private void forgetEndedTransaction() {
    if (transaction != null && (transactionEngine != site.engine() || site.isLeaving())) {
      transaction = null;
      copies.clear();
    }
  }
}
