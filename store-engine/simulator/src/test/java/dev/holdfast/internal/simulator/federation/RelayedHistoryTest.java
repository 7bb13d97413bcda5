package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The owner's history, through a relay of a relay. */
class RelayedHistoryTest {
  private final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  private final SimulatedMember owner = network.addService("A");
  private Map<String, Long> ids;
  private long dropped;
  private ObjectStore relay;

  @BeforeEach
  void dropASetBeforeTheRelaysExist() {
    owner.engine().history().keep(Duration.ofDays(1));
    ids =
        owner
            .engine()
            .commit(
                ChangeSet.builder()
                    .create("set", IndexDefinition.SET_TYPE, Map.of())
                    .create("pump", "Asset", Map.of("serial", Value.of("A-1")))
                    .members(
                        new MemberChange(
                            Value.newRef("set"), List.of(Value.newRef("pump")), List.of()))
                    .root("assets", Value.newRef("set"))
                    .build())
            .ids();
    dropped = owner.engine().commit(ChangeSet.builder().root("assets", Value.NULL).build()).seq();
    relay = network.addRelay("S", network.addRelay("R", owner)).member().store();
  }

  @Test
  void aTransactionReadsWhatTheMirrorNeverHadAndEndsAtTheOwnerToo() {
    Transaction past = relay.begin(Duration.ofMinutes(1), new AsOf.Commit(dropped - 1), "token");

    assertThat(past.seq()).isEqualTo(dropped - 1);
    assertThat(relay.ownerOf(past.id())).contains("token");
    assertThat(relay.fetch(FetchRequest.of(0).withTransaction(past.id())).objects().get(0).fields())
        .containsKey("assets");
    QueryRequest query =
        QueryRequest.of(Search.in(ids.get("set"), "serial = 'A-1'"))
            .withFetch(fetch -> fetch.withTransaction(past.id()));
    assertThat(relay.query(query).matches().ids()).containsExactly(ids.get("pump"));
    ChangeSet change = ChangeSet.builder().root("x", Value.of(1)).build();
    assertThat(ThreePeers.codeOf(() -> relay.commit(past.id(), change, null)))
        .isEqualTo(ErrorCode.INVALID);
    relay.rollback(past.id());
    assertThat(owner.engine().transactions()).isEmpty();
  }

  @Test
  void aSnapshotHasAllThatTheRootsReached() {
    try (Snapshot past = relay.snapshot(new AsOf.Commit(dropped - 1))) {
      List<Long> reached = new ArrayList<>();
      past.forEachReachable(object -> reached.add(object.id()));

      assertThat(reached).containsExactly(ids.get("set"), ids.get("pump"));
      assertThat(past.members(ids.get("set"), 0, 5)).containsExactly(ids.get("pump"));
      assertThat(past.indexes(ids.get("set")).members()).isEqualTo(1);
      assertThat(past.countReachable(Set.of("assets"))).isEqualTo(2);
    }
    assertThat(owner.engine().transactions()).isEmpty();
  }

  @Test
  void aRelayHasEachCommitThatItLists() {
    long made = owner.engine().commit(ChangeSet.builder().root("n", Value.of(1)).build()).seq();

    assertThat(relay.history().commits(CommitRange.latest(1)).get(0).seq()).isEqualTo(made);
    assertThat(relay.info().seq()).isEqualTo(made);
  }

  @Test
  void anOwnerThatWasPutBackIsNeitherReadNorUndoneByTheOldNumbers() {
    Runnable putBack = owner.copyDisk();
    long slip = relay.commit(ChangeSet.builder().root("slip", Value.of(1)).build()).seq();
    putBack.run();
    owner.engine().commit(ChangeSet.builder().root("precious", Value.of(1)).build());

    List<Runnable> calls =
        List.of(
            () -> relay.history().undo(slip, Provenance.NONE, null),
            () -> relay.history().commits(CommitRange.after(dropped, 5)),
            () -> relay.snapshot(new AsOf.Commit(slip)));

    assertThat(calls).allMatch(call -> ThreePeers.codeOf(call) == ErrorCode.UNAVAILABLE);
    assertThat(owner.engine().fetch(FetchRequest.of(0)).objects().get(0).fields())
        .containsKey("precious");
  }

  @Test
  void anUndoShowsAtOnceButOnlyTheOwnerDecidesWhatIsKept() {
    History history = relay.history();

    history.undo(dropped, Provenance.NONE.withNote("oops"), null);

    assertThat(relay.fetch(FetchRequest.of(0)).objects().get(0).fields())
        .containsEntry("assets", Value.ref(ids.get("set")));
    assertThat(history.commits(CommitRange.latest(1)).get(0).provenance().note()).isEqualTo("oops");
    assertThat(ThreePeers.codeOf(() -> history.keep(Duration.ZERO))).isEqualTo(ErrorCode.INVALID);
    assertThat(ThreePeers.codeOf(() -> history.erase(1, Provenance.NONE)))
        .isEqualTo(ErrorCode.INVALID);
  }
}
