package dev.holdfast.internal.offline;

import static dev.holdfast.internal.offline.Depot.adding;
import static dev.holdfast.internal.offline.Depot.asset;
import static dev.holdfast.internal.offline.Depot.bySerial;
import static dev.holdfast.internal.offline.Depot.removing;
import static dev.holdfast.internal.offline.Depot.serials;
import static dev.holdfast.internal.offline.Depot.setting;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a replica answers and refuses without its server. */
class LocalQueryTest {
  private final Depot depot = new Depot("A", "B", "C");
  private final long set = depot.set;

  private static List<Long> allPages(ObjectService service, Search search) {
    List<Long> ids = new ArrayList<>();
    String after = null;
    do {
      Matches page = service.query(QueryRequest.of(search.withLimit(3).withAfter(after))).matches();
      ids.addAll(page.ids());
      after = page.next();
    } while (after != null);
    return ids;
  }

  private static QueryRequest in(String transaction, Search search) {
    return QueryRequest.of(search).withFetch(it -> it.withTransaction(transaction));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "order by size",
        "order by size desc",
        "order by id(this) desc",
        "order by site desc, size",
        "site = :site",
        "site.name = 'mine' or size > 1 order by site.name"
      })
  void aPinnedSetAnswersAsTheServerDoesWhoeverMadeItsMembers(String query) {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long mine =
        laptop.commit(
            ChangeSet.builder()
                .create("new", "Site", Map.of("name", Value.of("mine")))
                .root("mine", Value.newRef("new")));
    laptop.sync();
    long theirs =
        depot.commit(
            ChangeSet.builder()
                .create("new", "Site", Map.of("name", Value.of("theirs")))
                .root("theirs", Value.newRef("new")));
    for (int i = 0; i < 6; i++) {
      laptop.commit(adding(set, Map.of("size", Value.of(i % 3), "site", Value.ref(mine))));
      depot.commit(adding(set, Map.of("size", Value.of(i % 2), "site", Value.ref(theirs))));
      laptop.sync();
    }
    laptop.crash();
    IdMap ids = laptop.replica.ids();
    Search search = Search.in(set, query);

    List<Long> local =
        allPages(laptop.service(), search.withParams(Map.of("site", Value.ref(mine))));

    assertThat(local.stream().map(ids::toServer))
        .hasSizeGreaterThan(3)
        .isEqualTo(
            allPages(
                depot.server, search.withParams(Map.of("site", Value.ref(ids.toServer(mine))))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "order by id(this)", "order by site"})
  void aCursorOutlivesThePushOfItsObject(String query) {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    for (String serial : List.of("D", "E", "F")) {
      laptop.commit(
          adding(set, Map.of("serial", Value.of(serial), "site", Value.newRef("site")))
              .create("site", "Site", Map.of()));
    }
    Search search = Search.in(set, query).withLimit(4);
    String next = laptop.service().query(QueryRequest.of(search)).matches().next();

    laptop.sync();

    assertThat(serials(laptop.service(), QueryRequest.of(search.withAfter(next))))
        .containsExactly("E", "F");
  }

  @Test
  void aSetThatIsNotPinnedTakesChangesButAnswersNothing() {
    long first = asset(depot.server, set, "A");
    Depot.Laptop laptop = depot.laptopAwayWith();
    laptop.commit(adding(set, "D"));
    laptop.commit(removing(set, first));

    assertThatThrownBy(() -> serials(laptop.service(), set))
        .isInstanceOf(NotReplicatedException.class);
    laptop.sync();

    assertThat(serials(depot.server, set)).containsExactly("B", "C", "D");
    assertThatThrownBy(() -> serials(laptop.service(), set))
        .isInstanceOf(NotReplicatedException.class)
        .hasMessageContaining("pin the set");
    assertThatThrownBy(() -> laptop.service().indexes(set))
        .isInstanceOf(NotReplicatedException.class);
    assertThatThrownBy(() -> laptop.service().members(MembersRequest.of(List.of(set), 0)))
        .isInstanceOf(NotReplicatedException.class);
    assertThatThrownBy(() -> laptop.service().query(QueryRequest.of(Search.under(0, ""))))
        .isInstanceOf(NotReplicatedException.class);
  }

  @Test
  void aScanUnderTheRootsPassesThroughPinnedSetsAndFetchesTheRestOnlyOnline() {
    depot.commit(
        ChangeSet.builder()
            .create("shed", "Shed", Map.of("in", Value.newRef("x")))
            .create("x", "Asset", Map.of("serial", Value.of("X")))
            .root("shed", Value.newRef("shed")));
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    QueryRequest all = QueryRequest.of(Search.under(0, "order by serial").withType("Asset"));

    assertThatThrownBy(() -> laptop.service().query(all))
        .isInstanceOf(NotReplicatedException.class);
    laptop.sync();

    assertThat(serials(laptop.service(), all)).containsExactly("A", "B", "C", "X");
  }

  @Test
  void aSetMadeHereIsCompleteButAPathOutOfItNeedsItsTarget() {
    long site =
        depot.commit(
            ChangeSet.builder()
                .create("new", "Site", Map.of("name", Value.of("north")))
                .root("site", Value.newRef("new")));
    Depot.Laptop laptop = depot.laptopAwayWith();
    long own = laptop.commit(Depot.newSet().root("own", Value.newRef("new")));
    laptop.commit(adding(own, Map.of("serial", Value.of("X"), "site", Value.ref(site))));
    laptop.crash();
    QueryRequest byPath = QueryRequest.of(Search.in(own, "site.name = 'north'"));

    assertThat(serials(laptop.service(), own)).containsExactly("X");
    assertThatThrownBy(() -> laptop.service().query(byPath))
        .isInstanceOf(NotReplicatedException.class);
    laptop.sync();
    assertThat(serials(laptop.service(), byPath)).containsExactly("X");

    depot.commit(adding(depot.root("own"), "Y"));
    laptop.sync();
    laptop.crash();
    assertThat(serials(laptop.service(), own)).containsExactly("X", "Y");
  }

  @Test
  void aTransactionKeepsItsSnapshotThroughCommitsPullsAndCollections() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    String transaction = laptop.service().begin(Transaction.DEFAULT_LEASE).id();
    laptop.commit(setting(asset(depot.server, set, "A"), "serial", "Z"));
    laptop.commit(adding(set, "A"));
    depot.commit(removing(set, asset(depot.server, set, "B")));
    laptop.sync();
    laptop.replica.collect();

    assertThat(serials(laptop.service(), set)).containsExactly("A", "C", "Z");
    assertThat(serials(laptop.service(), in(transaction, Search.in(set, ""))))
        .containsExactly("A", "B", "C");
    assertThat(serials(laptop.service(), in(transaction, bySerial(set, "B")))).containsExactly("B");
    assertThat(serials(laptop.service(), in(transaction, bySerial(set, "Z")))).isEmpty();
    assertThat(laptop.service().query(in(transaction, bySerial(set, "A"))).matches().ids())
        .containsExactly(asset(depot.server, set, "Z"));
  }

  @Test
  void twoTransactionsThatEachFindNoMatchCannotBothAddOne() {
    ObjectService service = depot.laptopAwayWith(set).service();
    List<String> transactions =
        Stream.generate(() -> service.begin(Transaction.DEFAULT_LEASE).id()).limit(3).toList();
    List<String> kinds = List.of("pump", "pump", "fan");
    for (int i = 0; i < 3; i++) {
      assertThat(
              serials(
                  service,
                  in(transactions.get(i), Search.in(set, "kind = '" + kinds.get(i) + "'"))))
          .isEmpty();
    }
    IntConsumer commit =
        i ->
            service.commit(
                transactions.get(i),
                adding(set, Map.of("kind", Value.of(kinds.get(i)))).build(),
                null);

    commit.accept(0);

    assertThatThrownBy(() -> commit.accept(1)).isInstanceOf(CommitConflictException.class);
    commit.accept(2);
    assertThat(service.indexes(set).members()).isEqualTo(5);
  }

  @Test
  void aDuplicateIsRefusedAtOnceButKeysMayMove() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long a = asset(laptop.service(), set, "A");
    long b = asset(laptop.service(), set, "B");

    for (ChangeSet.Builder changes : List.of(adding(set, "A"), setting(b, "serial", "A"))) {
      assertThatThrownBy(() -> laptop.commit(changes))
          .isInstanceOfSatisfying(
              DuplicateKeyException.class,
              e ->
                  assertThat(List.of(e.index(), e.holder()))
                      .containsExactly("bySerial", OptionalLong.of(a)));
    }
    assertThatThrownBy(
            () ->
                laptop.commit(
                    adding(set, "N")
                        .create("twin", "Asset", Map.of("serial", Value.of("N")))
                        .members(MemberChange.adding(Value.ref(set), Value.newRef("twin")))))
        .isInstanceOfSatisfying(DuplicateKeyException.class, e -> assertThat(e.holder()).isEmpty());
    assertThat(laptop.replica.status().waiting()).isZero();

    laptop.commit(
        setting(a, "serial", "B")
            .update(Update.of(b, Condition.ALWAYS).withSet("serial", Value.of("A"))));
    laptop.commit(adding(set, "A").members(MemberChange.removing(Value.ref(set), Value.ref(b))));
    laptop.commit(adding(set, Map.of()));
    laptop.commit(adding(set, Map.of("serial", Value.NULL)));
    laptop.sync();
    assertThat(laptop.reasons()).isEmpty();
    assertThat(asset(depot.server, set, "B")).isEqualTo(a);
    assertThat(depot.server.indexes(set)).isEqualTo(laptop.service().indexes(set));
  }

  @Test
  void aLookupByAUniqueKeyExaminesOnlyItsHolder() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    IntStream.range(0, 200).forEach(i -> laptop.commit(adding(set, "S" + i)));

    QueryResult result = laptop.service().query(QueryRequest.of(bySerial(set, "S150")));

    assertThat(result.matches().ids()).hasSize(1);
    assertThat(result.plan()).isEqualTo(new QueryResult.Plan("bySerial", 1));
  }

  @Test
  void aNewUniqueIndexOverDuplicatesHasFailed() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    List<Long> twins =
        Stream.generate(() -> laptop.commit(adding(set, Map.of("tag", Value.of(7)))))
            .limit(2)
            .toList();
    Value byTag =
        IndexDefinition.toValue(Map.of("byTag", new IndexDefinition(List.of("tag"), true, false)));
    laptop.commit(
        ChangeSet.builder()
            .update(Update.of(set, Condition.ALWAYS).withSet(IndexDefinition.FIELD, byTag)));

    SetStatus.Index index =
        Objects.requireNonNull(laptop.service().indexes(set).indexes().get("byTag"));

    assertThat(index.state()).isEqualTo(SetStatus.State.FAILED);
    assertThat(index.duplicates()).isEqualTo(twins);
  }

  @Test
  void wrongRequestsAreRefusedBeforeTheyWait() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    long a = asset(laptop.service(), set, "A");

    assertThatThrownBy(() -> laptop.commit(adding(a, "X")))
        .hasMessageContaining("not an indexed set");
    assertThatThrownBy(() -> serials(laptop.service(), a))
        .hasMessageContaining("not an indexed set");
    assertThatThrownBy(() -> laptop.commit(setting(set, IndexDefinition.FIELD, "serial")))
        .hasMessageContaining("must be an object");
    assertThatThrownBy(
            () ->
                laptop.commit(
                    ChangeSet.builder().members(MemberChange.adding(Value.ref(set), Value.of(1)))))
        .hasMessageContaining("must be objects");
    assertThatThrownBy(
            () -> laptop.service().query(QueryRequest.of(Search.in(set, "")), () -> false))
        .hasMessageContaining("given up");
    assertThat(laptop.replica.status().waiting()).isZero();
  }

  @Test
  void theFeedsTellOfMembersThatAPullBrings() {
    Depot.Laptop laptop = depot.laptopAwayWith(set);
    ObjectService service = laptop.service();
    long since = service.info().seq();
    assertThat(service.members(MembersRequest.of(List.of(set), since)).ranges()).isEmpty();
    long added = depot.commit(adding(set, "D"));

    laptop.sync();

    assertThat(service.changes(since, null, Duration.ZERO).join().changed()).containsExactly(set);
    assertThat(service.members(MembersRequest.of(List.of(set), since)).ranges().get(0).members())
        .hasSize(4)
        .contains(added);
    assertThat(service.begin(Transaction.DEFAULT_LEASE, OptionalLong.of(since)).changed())
        .isEmpty();
  }
}
