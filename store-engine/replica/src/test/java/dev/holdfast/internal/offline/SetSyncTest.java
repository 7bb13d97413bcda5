package dev.holdfast.internal.offline;

import static dev.holdfast.internal.offline.Depot.adding;
import static dev.holdfast.internal.offline.Depot.asset;
import static dev.holdfast.internal.offline.Depot.bySerial;
import static dev.holdfast.internal.offline.Depot.removing;
import static dev.holdfast.internal.offline.Depot.serials;
import static dev.holdfast.internal.offline.Depot.setting;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of offline work on indexed sets when it meets the server. */
class SetSyncTest {
  private final Depot depot = new Depot("A", "B", "C");
  private final long set = depot.set;
  private final long a = asset(depot.server, set, "A");

  private void assertBothHave(Depot.Laptop laptop, String... serials) {
    assertThat(serials(depot.server, set)).containsExactly(serials);
    assertThat(serials(laptop.service(), set)).containsExactly(serials);
  }

  /** Puts later objects into another range of the feed. */
  private void skipIds() {
    ChangeSet.Builder gap = ChangeSet.builder();
    IntStream.range(0, 2_000).forEach(i -> gap.create("gap" + i, "Gap", Map.of()));
    depot.commit(gap);
  }

  private static int formatOf(Depot.Laptop laptop) {
    return Objects.requireNonNull(laptop.disk.readEntry("replica"))[0];
  }

  @Test
  void addsAndRemovesOfBothSidesMergeInOneRequest() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long d = laptop.commit(adding(set, "D"));
    laptop.commit(adding(set, "E"));
    laptop.commit(removing(set, d));
    laptop.commit(removing(set, a));
    depot.commit(adding(set, "F"));
    depot.commit(removing(set, asset(depot.server, set, "B")));
    depot.commit(removing(set, a));
    depot.collect();
    laptop.crash();

    laptop.sync();

    assertBothHave(laptop, "C", "E", "F");
    assertThat(laptop.reasons()).isEmpty();
    assertThat(laptop.calls).contains("commitAll").doesNotContain("commit");
  }

  @Test
  void aDuplicateIsSetAsideWithWhatBuildsOnItAndTheSyncGoesOn() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long d = laptop.commit(adding(set, "D"));
    laptop.commit(setting(d, "note", "mine"));
    laptop.commit(adding(set, "E"));
    long theirs = depot.commit(adding(set, "D"));

    laptop.sync();
    laptop.crash();
    laptop.replica.collect();
    laptop.sync();

    assertBothHave(laptop, "A", "B", "C", "D", "E");
    assertThat(laptop.reasons())
        .containsExactly(SetAsideCommit.Reason.DUPLICATE, SetAsideCommit.Reason.DEPENDENT);
    SetAsideCommit commit = laptop.replica.setAside().get(0);
    assertThat(commit.detail()).contains("bySerial");
    assertThat(commit.changes())
        .extracting(SetAsideCommit.Change::mine)
        .containsExactly(
            Map.of("serial", Value.of("D")),
            Map.of("members", Value.array(Value.ref(laptop.replica.ids().shown(d)))));

    laptop.commit(setting(theirs, "serial", "D2"));
    laptop.sync();
    laptop.retryFirst();
    assertBothHave(laptop, "A", "B", "C", "D", "D2", "E");
    assertThat(serials(depot.server, QueryRequest.of(Search.in(set, "note = 'mine'"))))
        .containsExactly("D");
  }

  @Test
  void aReplicaWithoutSetsKeepsItsFormatAndItsCallsUntilADuplicateIsSetAside() {
    Depot.Laptop laptop = depot.laptopAwayWith(a);
    laptop.commit(setting(a, "serial", "Z"));
    laptop.sync();
    assertThat(formatOf(laptop)).isEqualTo(2);

    laptop.commit(setting(a, "serial", "B"));
    laptop.sync();
    laptop.crash();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.DUPLICATE);
    assertThat(formatOf(laptop)).isEqualTo(3);
    assertThat(laptop.calls).doesNotContain("members", "query", "indexes");
  }

  @Test
  void aServerOfTheFirstReleaseIsNeverSentMembersThatItWouldDrop() {
    depot.isFirstRelease = true;
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long own = laptop.commit(Depot.newSet().root("own", Value.newRef("new")));
    laptop.commit(adding(own, "D"));

    laptop.sync();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.REFUSED);
    assertThat(laptop.calls).doesNotContain("members");
  }

  @Test
  void aPinnedSetOrAWaitingMembershipRaisesTheFormat() {
    Depot.Laptop unpinned = depot.laptopAwayWith();
    unpinned.commit(removing(set, a));

    assertThat(List.of(formatOf(unpinned), formatOf(depot.laptopAwayWith(set)))).containsOnly(3);
  }

  @Test
  void aCommitThatTakesBackASetAsideMembershipWaitsWithIt() {
    long spare =
        depot.commit(
            ChangeSet.builder()
                .create("new", "Asset", Map.of("serial", Value.of("D")))
                .root("spare", Value.newRef("new")));
    Depot.Laptop laptop = depot.laptopAwayWith(set, spare);
    laptop.commit(
        ChangeSet.builder().members(MemberChange.adding(Value.ref(set), Value.ref(spare))));
    laptop.commit(removing(set, spare));
    depot.commit(adding(set, "D"));

    laptop.sync();

    assertThat(laptop.reasons())
        .containsExactly(SetAsideCommit.Reason.DUPLICATE, SetAsideCommit.Reason.DEPENDENT);
  }

  @ParameterizedTest
  @CsvSource({"true, Y, 0", "false, Y, 1", "false, 0, 0"})
  void onlyACommitThatMustNotBeMergedIsSetAsideForAChangedAnswer(
      boolean merges, String theirs, int setAside) {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long d = laptop.commit(adding(set, "D"));
    long e = laptop.commit(adding(set, "E"));
    ObjectService service = laptop.service();
    Search search = Search.in(set, "order by serial").withLimit(4);
    String next = service.query(QueryRequest.of(search)).matches().next();
    String transaction = service.begin(Transaction.DEFAULT_LEASE).id();
    assertThat(
            service
                .query(
                    QueryRequest.of(search.withAfter(next))
                        .withFetch(it -> it.withTransaction(transaction)))
                .matches()
                .ids())
        .containsExactly(e);
    assertThat(
            service
                .query(
                    QueryRequest.of(search.withAmong(List.of(d)))
                        .withFetch(it -> it.withTransaction(transaction)))
                .matches()
                .ids())
        .containsExactly(d);
    service.commit(
        transaction,
        adding(set, "X").offline(new OfflineDirectives(List.of(), List.of(), merges)).build(),
        null);
    depot.commit(adding(set, theirs));
    laptop.crash();

    laptop.sync();

    assertThat(laptop.reasons())
        .isEqualTo(Collections.nCopies(setAside, SetAsideCommit.Reason.CONFLICT));
    assertThat(serials(depot.server, set)).hasSize(7 - setAside);
  }

  @Test
  void anEditOfAMemberThatOthersRemovedIsSetAsideUntilItIsAddedAgain() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(setting(a, "serial", "A2"));
    depot.commit(removing(set, a));
    depot.collect();

    laptop.sync();
    depot.collect();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.UNLINKED);
    laptop.commit(ChangeSet.builder().members(MemberChange.adding(Value.ref(set), Value.ref(a))));
    laptop.retryFirst();
    assertBothHave(laptop, "A2", "B", "C");
  }

  @Test
  void aRemovalOfAMemberThatOthersChangedIsSetAside() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(removing(set, a));
    depot.commit(setting(a, "serial", "A2"));

    laptop.sync();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.UNLINKS_CHANGES);
    assertBothHave(laptop, "A2", "B", "C");
    laptop.retryFirst();
    assertBothHave(laptop, "B", "C");
  }

  @Test
  void anAddToASetThatOthersUnlinkedIsSetAside() {
    Depot.Laptop laptop = depot.laptopAwayWith();
    laptop.commit(adding(set, "D"));
    depot.commit(ChangeSet.builder().root(Depot.ROOT, Value.NULL));

    laptop.sync();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.UNLINKED);
  }

  @Test
  void unlinkingASetThatOthersAddedToIsSetAside() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(ChangeSet.builder().root(Depot.ROOT, Value.NULL));
    depot.commit(adding(set, "D"));

    laptop.sync();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.UNLINKS_CHANGES);
  }

  @Test
  void aLargeStagedTransactionIsUploadedInStagesAndSetAsideWholeForOneDuplicate() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    ObjectService service = laptop.service();
    String transaction = service.begin(Transaction.DEFAULT_LEASE).id();
    for (int part = 0; part < 4; part++) {
      ChangeSet.Builder changes = ChangeSet.builder();
      for (int i = 3_000 * part; i < 3_000 * (part + 1); i++) {
        changes
            .create(
                "s" + i,
                "Asset",
                Map.of("serial", Value.of("S" + i), "notes", Value.of("x".repeat(50))))
            .members(MemberChange.adding(Value.ref(set), Value.newRef("s" + i)));
      }
      service.stage(transaction, changes.build());
    }
    assertThat(service.indexes(set).members()).isEqualTo(3);
    service.commit(transaction, ChangeSet.EMPTY, null);
    long theirs = depot.commit(adding(set, "S7"));

    laptop.sync();
    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.DUPLICATE);
    depot.commit(removing(set, theirs));
    laptop.retryFirst();

    assertThat(laptop.calls).contains("stage");
    assertThat(depot.server.indexes(set).members()).isEqualTo(12_003);
    ObjectService other = depot.laptopAwayWith(set).service();
    Members first = other.members(MembersRequest.of(List.of(set), 0));
    Members second = other.members(MembersRequest.of(List.of(set), 0).withAfter(first.next()));
    assertThat(first.ranges().get(0).members().size() + second.ranges().get(0).members().size())
        .isEqualTo(12_003);
    assertThat(serials(other, QueryRequest.of(bySerial(set, "S11999")))).containsExactly("S11999");
  }

  @Test
  void membersAreHeldUntilTheReplicaDropsThem() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    assertThat(laptop.replica.collect()).isZero();
    laptop.sync();
    depot.commit(removing(set, a));
    depot.collect();
    assertThat(depot.server.info().objects()).isEqualTo(4);

    laptop.sync();
    assertThat(laptop.replica.collect()).isEqualTo(1);
    laptop.sync();
    depot.collect();

    assertThat(depot.server.info().objects()).isEqualTo(3);
  }

  @Test
  void anUnpinnedSetThatWasEvictedThrowsUntilItIsPinnedAgain() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(
        ChangeSet.builder()
            .offline(new OfflineDirectives(List.of(), List.of(Value.ref(set)), true)));
    laptop.limitBytes = 1;
    laptop.crash();
    assertThat(laptop.replica.collect()).isEqualTo(4);
    laptop.limitBytes = 1 << 30;
    laptop.crash();
    depot.commit(adding(set, "D"));
    laptop.sync();

    assertThatThrownBy(() -> serials(laptop.service(), set))
        .isInstanceOf(NotReplicatedException.class);
    laptop.pin(set);
    laptop.sync();
    assertBothHave(laptop, "A", "B", "C", "D");
  }

  @Test
  void aSetThatWasCollectedAfterTheLeaseIsMadeAgainWithItsMembers() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(
        adding(set, "D")
            .members(MemberChange.removing(Value.ref(set), Value.ref(a)))
            .root("again", Value.ref(set)));
    depot.commit(ChangeSet.builder().root(Depot.ROOT, Value.NULL));
    depot.endLeases();

    laptop.sync();

    assertThat(laptop.reasons()).isEmpty();
    assertThat(serials(depot.server, depot.root("again"))).containsExactly("B", "C", "D");
    assertThat(serials(laptop.service(), set)).containsExactly("B", "C", "D");
  }

  @Test
  void aMemberThatWasMadeAgainIsFollowedUnderItsNewId() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long b = asset(depot.server, set, "B");
    laptop.commit(ChangeSet.builder().members(MemberChange.adding(Value.ref(set), Value.ref(a))));
    depot.commit(removing(set, a));
    skipIds();
    depot.endLeases();
    laptop.sync();
    depot.restart();

    depot.commit(removing(set, b));
    laptop.sync();

    assertThat(serials(laptop.service(), QueryRequest.of(Search.in(set, ""))))
        .containsExactly("C", "A");
  }

  @Test
  void aPullKeepsTheMembersOutsideTheRangesThatChanged() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(adding(set, "D"));
    laptop.commit(adding(set, "E"));
    laptop.sync();
    skipIds();
    laptop.commit(adding(set, "F"));
    laptop.sync();

    depot.commit(removing(set, asset(depot.server, set, "D")));
    laptop.sync();

    assertBothHave(laptop, "A", "B", "C", "E", "F");
  }

  @Test
  void anAddToASetThatWasCollectedIsSetAside() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(adding(set, "D"));
    depot.commit(ChangeSet.builder().root(Depot.ROOT, Value.NULL));
    depot.endLeases();

    laptop.sync();

    assertThat(laptop.reasons()).containsExactly(SetAsideCommit.Reason.OBJECT_GONE);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void membershipsThatARestoreUndidAreSetAsideAndPutBackOnce(boolean isPinned) throws IOException {
    Runnable restore = depot.backUp();
    Depot.Laptop laptop = isPinned ? depot.laptopAwayWith(set) : depot.laptopAwayWith();
    laptop.commit(adding(set, "D"));
    laptop.commit(removing(set, a));
    laptop.sync();
    laptop.replica.collect();
    laptop.sync();
    Depot.Laptop witness = depot.laptopAwayWith(set);
    restore.run();
    depot.commit(adding(set, "E"));

    for (Depot.Laptop each : List.of(laptop, witness)) {
      each.sync();
      assertThat(each.reasons()).containsExactly(SetAsideCommit.Reason.RESTORED);
      each.retryFirst();
      assertThat(each.reasons()).isEmpty();
    }

    assertBothHave(witness, "B", "C", "D", "E");
  }

  @Test
  void anAddThatWaitedInTwoCopiesOfADirectoryIsAppliedOnce() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    laptop.commit(adding(set, Map.of("kind", Value.of("pump"))));
    Depot.Laptop copy = depot.new Laptop();
    copy.disk = laptop.disk.copy();
    copy.crash();
    laptop.crash();
    copy.commit(adding(set, "D"));

    laptop.sync();
    copy.sync();

    assertThat(copy.reasons()).containsExactly(SetAsideCommit.Reason.OUTCOME_UNKNOWN);
    assertThat(List.of(depot.server.indexes(set).members(), copy.service().indexes(set).members()))
        .containsOnly(5L);
  }
}
