package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A REST client that either names its stubs, or brings its copies up to date and says so. */
final class ReportingClient implements StubKeeper {
  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final ObjectService service;
  private final Shelves shelves;
  private final SituationCounts counts;
  private final boolean namesStubs;
  private final String id;
  private final Map<Long, Map<String, Value>> copies = new TreeMap<>();

  /** A reference that the client has taken out of a copy. Only a list of stubs can hold it. */
  private Value taken = Value.NULL;

  private long stamp;

  ReportingClient(
      SimulatedNetwork network, ObjectService service, Shelves shelves, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.service = service;
    this.shelves = shelves;
    this.counts = counts;
    this.namesStubs = random.oneIn(2);
    this.id =
        service.register(new RegistrationSettings("guest", random.oneIn(2), Duration.ofDays(30)));
  }

  @Override
  public void act() {
    int kind = random.below(10);
    if (kind < 3) {
      fetch(List.of(shelves.pick()));
    } else if (kind < 4) {
      copies.remove(shelves.pick());
    } else if (kind < 5 && namesStubs) {
      taken = Shelves.pickStub(usable(), random);
    } else if (kind < 7) {
      commit(
          shelves.pick(),
          shelves.field(),
          random.oneIn(2) ? Value.NULL : Shelves.pickStub(usable(), random));
    } else {
      report();
    }
    network.trace().add("a client has " + copies + " and " + taken);
  }

  @Override
  public List<Value> usable() {
    List<Value> values = new ArrayList<>();
    copies.values().forEach(fields -> values.addAll(fields.values()));
    counts.countIf(
        taken instanceof Value.PeerRef && !values.contains(taken),
        StubSituation.STUB_OUTLIVED_ITS_OBJECT);
    values.add(taken);
    return values;
  }

  @Override
  public void settle() {
    taken = Value.NULL;
    fetch(List.copyOf(copies.keySet()));
    report();
  }

  /** Reads from a snapshot now and then, so that a late fetch sends an old version. */
  private void fetch(List<Long> ids) {
    String snapshot = random.oneIn(2) ? service.begin(Duration.ofMinutes(10)).id() : null;
    Graph graph = service.fetch(FetchRequest.of(ids).withReplica(id).withTransaction(snapshot));
    graph.objects().forEach(object -> copies.put(object.id(), new TreeMap<>(object.fields())));
    stamp = graph.stamp().orElseThrow();
    if (snapshot != null) {
      service.rollback(snapshot);
    }
  }

  private void commit(long shelf, String field, Value value) {
    CommitResult result = service.commit(Laptop.setting(shelf, field, value).replica(id).build());
    stamp = result.stamp().orElse(stamp);
    if (copies.containsKey(shelf)) {
      copies.get(shelf).put(field, value);
    }
  }

  private void report() {
    long asOf = stamp;
    StubSet stubs = new StubSet();
    if (namesStubs) {
      usable().forEach(stubs::addAllIn);
    } else {
      fetch(List.copyOf(copies.keySet()));
    }
    HoldingsReport report =
        new HoldingsReport(asOf, List.copyOf(copies.keySet()), List.of(), null, !namesStubs);
    stamp = service.report(id, namesStubs ? report.withStubs(stubs.boxed()) : report).stamp();
  }
}
