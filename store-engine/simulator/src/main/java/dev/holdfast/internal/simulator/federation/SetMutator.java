package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A client that makes indexed sets, changes their members and queries them, at any service or
 * relay. It gives out a key only in a transaction that found no member with it, so no two may share
 * one.
 */
final class SetMutator {
  private static final String KEY = "k";
  private static final String BY_KEY = "k = :k";

  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final Mutator mutator;
  private final SituationCounts counts;

  SetMutator(SimulatedNetwork network, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.mutator = new Mutator(network);
    this.counts = counts;
  }

  /** Returns the sets that a site can read. */
  static List<Long> setsIn(SimulatedMember site) {
    Store store = site.engine().parts().store();
    return List.copyOf(store.readableAmong(store.sets().published().ids()).boxed());
  }

  /** Makes a cycle across peers in which objects reach the next through a set and its member. */
  void makeRing() {
    mutator.makeRing(
        (from, to) -> {
          ChangeSet changes =
              withNewSet()
                  .create("member", "Node", Map.of("a", Mutator.reference(from.site(), to)))
                  .members(MemberChange.adding(Value.newRef("set"), Value.newRef("member")))
                  .update(Update.of(from.id(), Condition.ALWAYS).withSet("a", Value.newRef("set")))
                  .build();
          commit(from.site(), changes);
        });
  }

  /** {@code isAway} tells the relays that cannot reach their upstream. */
  void act(Predicate<SimulatedMember> isAway) {
    SimulatedMember via = random.pick(network.sites());
    List<SimulatedMember> relays =
        network.sites().stream().filter(SimulatedMember::isRelay).toList();
    if (!relays.isEmpty() && random.oneIn(2)) {
      via = random.pick(relays.get(0).owner().equals(via) ? List.of(via) : relays);
    }
    List<Long> sets = setsIn(via.owner());
    if (sets.isEmpty()) {
      commit(via, withNewSet().root(random.oneIn(2) ? "a" : "set", Value.newRef("set")).build());
      return;
    }
    // The oldest set gets the most, so that transactions meet.
    long set = random.oneIn(2) ? sets.get(0) : random.pick(sets);
    switch (random.below(10)) {
      case 0, 1 -> add(via, set);
      case 2, 3 -> remove(via, set);
      case 4, 5 -> query(via, set, isAway.test(via));
      default -> claimKey(via, set);
    }
  }

  /** Checks that no two members of any set have the same key. */
  void check() {
    for (SimulatedMember site : network.owners()) {
      for (long set : setsIn(site)) {
        List<Value> keys =
            membersOf(site, set).stream()
                .map(member -> member.fields().get(KEY))
                .filter(Objects::nonNull)
                .toList();
        Violation.require(
            Set.copyOf(keys).size() == keys.size(),
            Violation.Kind.WRONG_ANSWER,
            () -> "two transactions found no match in " + site + set + ", and both added one");
      }
    }
  }

  private ChangeSet.Builder withNewSet() {
    IndexDefinition index = new IndexDefinition(List.of(KEY), random.oneIn(3), false);
    return ChangeSet.builder()
        .create(
            "set",
            IndexDefinition.SET_TYPE,
            Map.of(IndexDefinition.FIELD, IndexDefinition.toValue(Map.of("byKey", index))));
  }

  private void add(SimulatedMember via, long set) {
    long id = random.pick(List.copyOf(new GlobalGraph(network).of(via.owner()).keySet()));
    if (id != StoredObject.ROOTS_ID && !read(via.owner(), id).fields().containsKey(KEY)) {
      commit(
          via,
          ChangeSet.builder().members(MemberChange.adding(Value.ref(set), Value.ref(id))).build());
    }
  }

  private void remove(SimulatedMember via, long set) {
    List<StoredObject> members = membersOf(via.owner(), set);
    if (!members.isEmpty()) {
      Value member = Value.ref(random.pick(members).id());
      commit(
          via, ChangeSet.builder().members(MemberChange.removing(Value.ref(set), member)).build());
    }
  }

  private void query(SimulatedMember via, long set, boolean isAway) {
    Value key = Value.of(random.below(2));
    network.trace().add("a client looks for " + key + " in " + via + set);
    QueryResult result = network.client(via).query(QueryRequest.of(byKey(set, key)));
    if (result.graph().seq() == via.engine().info().seq() && setsIn(via).contains(set)) {
      Violation.requireEqual(
          Violation.Kind.WRONG_ANSWER,
          "the answer",
          result.matches().ids(),
          membersOf(via, set).stream()
              .filter(member -> key.equals(member.fields().get(KEY)))
              .map(StoredObject::id)
              .toList());
      if (via.isRelay()) {
        boolean isSecond = network.site(via.member().relay().orElseThrow().upstreamUrl()).isRelay();
        counts.count(
            isSecond
                ? FederationSituation.QUERY_AT_RELAY_OF_RELAY
                : FederationSituation.QUERY_AT_RELAY);
        counts.countIf(isAway, FederationSituation.QUERY_WHILE_UPSTREAM_IS_AWAY);
      }
    }
  }

  private void claimKey(SimulatedMember via, long set) {
    Value key = Value.of(random.below(2));
    network.trace().add("a client adds " + key + " to " + via + set + " unless it is there");
    ObjectService service = network.client(via);
    String transaction = service.begin(Transaction.DEFAULT_LEASE).id();
    QueryRequest request =
        QueryRequest.of(byKey(set, key)).withFetch(fetch -> fetch.withTransaction(transaction));
    if (!service.query(request).matches().ids().isEmpty()) {
      service.rollback(transaction);
      return;
    }
    ChangeSet changes =
        ChangeSet.builder()
            .create("it", "Node", Map.of(KEY, key))
            .members(MemberChange.adding(Value.ref(set), Value.newRef("it")))
            .build();
    if (random.oneIn(3)) {
      service.stage(transaction, changes);
      changes = ChangeSet.EMPTY;
    }
    try {
      service.commit(transaction, changes, null);
      counts.countIf(via.isRelay(), FederationSituation.QUERY_HELD_THROUGH_RELAY);
    } catch (CommitConflictException e) {
      counts.countIf(via.isRelay(), FederationSituation.QUERY_CONFLICT_THROUGH_RELAY);
    }
  }

  private void commit(SimulatedMember via, ChangeSet changes) {
    network
        .trace()
        .add(() -> "a client commits at " + via + " " + changes.members() + changes.roots());
    network.client(via).commit(changes);
  }

  private static Search byKey(long set, Value key) {
    return Search.in(set, BY_KEY).withParams(Map.of(KEY, key));
  }

  private static List<StoredObject> membersOf(SimulatedMember site, long set) {
    try (View view = site.engine().parts().store().view(View.FETCH)) {
      List<StoredObject> members = new ArrayList<>();
      view.sets().forEachMember(set, member -> members.add(view.decode(member)));
      return members;
    }
  }

  private static StoredObject read(SimulatedMember site, long id) {
    try (View view = site.engine().parts().store().view(View.FETCH)) {
      return view.decode(id);
    }
  }
}
