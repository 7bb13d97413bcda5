package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Indexed sets behind relays. */
class RelayedSetsTest {
  private static final Value SET = Value.newRef("set");

  private final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  private final SimulatedMember owner = network.addService("A");

  @ParameterizedTest
  @ValueSource(strings = {"A", "R"})
  void aRelayOfTheFirstReleaseIsRefusedOnceThereIsASetButLearnsOfItsEarlierCommit(String site) {
    SimulatedMember relay = network.addRelay("R", owner);
    ObjectService upstream = network.client(network.site(site));
    String old = upstream.register(RegistrationSettings.ofRelay("old"));
    FetchRequest fetch = FetchRequest.of(StoredObject.ROOTS_ID).withReplica(old);
    ChangeSet changes =
        ChangeSet.builder()
            .create("it", "Node", Map.of())
            .replica(old)
            .epoch(upstream.info().epoch())
            .build();
    long seq = upstream.commit(changes, "before").seq();
    assertThat(upstream.fetch(fetch).seq()).isEqualTo(seq);

    commit(relay, setOf(1).root("set", SET));

    assertThat(catchThrowableOfType(StoreException.class, () -> upstream.fetch(fetch)).code())
        .isEqualTo(ErrorCode.OUTDATED);
    assertThat(
            catchThrowableOfType(StoreException.class, () -> upstream.commit(changes, "after"))
                .code())
        .isEqualTo(ErrorCode.OUTDATED);
    assertThat(owner.engine().info().seq()).isEqualTo(seq + 1);
    assertThat(upstream.commit(changes, "before").seq()).isEqualTo(seq);
    assertThat(upstream.fetch(fetch.withOmit(Set.of(FetchRequest.Omission.MEMBERS))).seq())
        .isEqualTo(seq + 1);
  }

  @Test
  void aSetOfSeveralPagesOfTheFeedReachesAMirror() {
    int size = 70_000;
    ChangeSet.Builder changes =
        ChangeSet.builder().create("set", IndexDefinition.SET_TYPE, Map.of()).root("set", SET);
    Map<String, Long> ids = commit(owner, withMembers(changes, size));
    long set = ids.get("set");
    assertThat(owner.engine().members(MembersRequest.of(List.of(set), 0)).next()).isNotNull();
    SimulatedMember relay = network.addRelay("R", owner);

    commit(
        relay,
        removal(set, ids.get("m0"))
            .members(MemberChange.removing(Value.ref(set), Value.ref(ids.get("m69999")))));
    owner.crash();

    Matches found =
        network
            .client(relay)
            .query(
                QueryRequest.of(
                    Search.in(set, "k >= 0 order by k desc").withLimit(1).withCount(true)))
            .matches();
    assertThat(found.count()).hasValue(size - 2);
    assertThat(found.ids()).containsExactly(ids.get("m69998"));
  }

  @Test
  void aChildThatMovesBetweenARelayAndItsUpstreamMissesNoRemoval() {
    Map<String, Long> ids = commit(owner, setOf(2).root("set", SET));
    long set = ids.get("set");
    SimulatedMember relay = network.addRelay("R", owner);
    Members first = network.client(relay).members(MembersRequest.of(List.of(set), 0));
    assertThat(listedIn(first)).containsExactly(List.of(ids.get("m0"), ids.get("m1")));

    // The relay never sees this member, which comes and goes between two of its pulls.
    Value passing = Value.newRef("passing");
    long passingId =
        commit(
                owner,
                removal(set, ids.get("m0"))
                    .create("passing", "Node", Map.of())
                    .members(MemberChange.adding(Value.ref(set), passing)))
            .get("passing");
    Members second = owner.engine().members(MembersRequest.of(List.of(set), first.seq()));
    assertThat(listedIn(second)).containsExactly(List.of(ids.get("m1"), passingId));
    commit(
        owner,
        removal(set, passingId)
            .members(MemberChange.adding(Value.ref(set), Value.ref(ids.get("m0")))));
    relay.doUpkeep();
    Members third = network.client(relay).members(MembersRequest.of(List.of(set), second.seq()));
    assertThat(listedIn(third)).isEqualTo(listedIn(first));

    commit(
        owner,
        removal(set, ids.get("m0"))
            .members(MemberChange.removing(Value.ref(set), Value.ref(ids.get("m1")))));
    SimulatedMember fresh = network.addRelay("S", owner);
    assertThat(
            listedIn(network.client(fresh).members(MembersRequest.of(List.of(set), third.seq()))))
        .containsExactly(List.of());
  }

  @Test
  void aRelayOfARelayCopiesTheMembersOfASetThatNoRootReaches() {
    Map<String, Long> ids = commit(owner, setOf(2));
    commit(
        owner,
        ChangeSet.builder().create("later", "Node", Map.of()).root("later", Value.newRef("later")));
    SimulatedMember second = network.addRelay("S", network.addRelay("R", owner));

    QueryResult found =
        network.client(second).query(QueryRequest.of(Search.in(ids.get("set"), "")));

    assertThat(found.matches().ids()).containsExactly(ids.get("m0"), ids.get("m1"));
  }

  @Test
  void aTransactionAtARelayDoesNotTakeASetThatWasCopiedLaterForEmpty() {
    Map<String, Long> ids = commit(owner, setOf(2).create("holder", "Node", Map.of("set", SET)));
    commit(
        owner,
        ChangeSet.builder().create("later", "Node", Map.of()).root("later", Value.newRef("later")));
    ObjectService relay = network.client(network.addRelay("R", owner));
    String transaction = relay.begin(Transaction.DEFAULT_LEASE).id();

    for (Search search :
        List.of(Search.under(ids.get("holder"), "k = 1"), Search.in(ids.get("set"), "k = 1"))) {
      QueryRequest request = QueryRequest.of(search);
      assertThatThrownBy(
              () -> relay.query(request.withFetch(it -> it.withTransaction(transaction))))
          .hasMessageContaining("begin again");
      assertThat(relay.query(request).matches().ids()).containsExactly(ids.get("m1"));
    }
  }

  @Test
  void aCommitThroughARelayConflictsIfTheOwnerHasAMatchThatTheMirrorLacked() {
    Map<String, Long> ids = commit(owner, setOf(1).root("set", SET));
    Value set = Value.ref(ids.get("set"));
    ObjectService relay = network.client(network.addRelay("S", network.addRelay("R", owner)));
    ChangeSet.Builder adding =
        ChangeSet.builder()
            .create("it", "Node", Map.of("k", Value.of(7)))
            .members(MemberChange.adding(set, Value.newRef("it")));
    commit(owner, adding);
    String transaction = relay.begin(Transaction.DEFAULT_LEASE).id();
    QueryRequest request = QueryRequest.of(Search.in(ids.get("set"), "k = 7"));

    assertThat(
            relay.query(request.withFetch(it -> it.withTransaction(transaction))).matches().ids())
        .isEmpty();

    assertThatThrownBy(() -> relay.commit(transaction, adding.build(), null))
        .isInstanceOf(CommitConflictException.class);
    assertThat(relay.query(request).matches().ids()).hasSize(1);
  }

  private Map<String, Long> commit(SimulatedMember site, ChangeSet.Builder changes) {
    return network.client(site).commit(changes.build()).ids();
  }

  private static ChangeSet.Builder setOf(int size) {
    Value indexes =
        IndexDefinition.toValue(Map.of("byKey", new IndexDefinition(List.of("k"), false, false)));
    return withMembers(
        ChangeSet.builder()
            .create("set", IndexDefinition.SET_TYPE, Map.of(IndexDefinition.FIELD, indexes)),
        size);
  }

  private static ChangeSet.Builder withMembers(ChangeSet.Builder changes, int size) {
    List<Value> members = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      changes.create("m" + i, "Node", Map.of("k", Value.of(i)));
      members.add(Value.newRef("m" + i));
    }
    return changes.members(new MemberChange(SET, members, List.of()));
  }

  private static ChangeSet.Builder removal(long set, long member) {
    return ChangeSet.builder().members(MemberChange.removing(Value.ref(set), Value.ref(member)));
  }

  private static List<List<Long>> listedIn(Members page) {
    return page.ranges().stream().map(Members.Range::members).toList();
  }
}
