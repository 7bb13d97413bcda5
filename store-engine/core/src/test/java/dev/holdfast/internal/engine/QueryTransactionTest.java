package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.engine.Sets.addKeys;
import static dev.holdfast.internal.engine.Sets.find;
import static dev.holdfast.internal.engine.Sets.index;
import static dev.holdfast.internal.engine.Sets.member;
import static dev.holdfast.internal.engine.Sets.query;
import static dev.holdfast.internal.engine.Sets.remove;
import static dev.holdfast.internal.engine.Sets.rootedSet;
import static dev.holdfast.internal.engine.Sets.words;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class QueryTransactionTest {

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long assets = rootedSet(sim, "assets", Map.of("byKey", index("key")));

  @Test
  void twoThatFindNoMatchAndAddOneCannotBothCommit() {
    for (Search search : List.of(Search.in(assets, "key = 1"), Search.under(0, "key = 1"))) {
      String first = sim.begin();
      String second = sim.begin();
      query(sim, first, search);
      query(sim, second, search);
      // Both are in one batch.
      CompletableFuture<CommitResult> winner =
          sim.engine.startCommit(first, addKeys(assets, 1).build(), null);
      assertRefused(ErrorCode.CONFLICT, () -> sim.commit(second, addKeys(assets, 1)));
      sim.commit(remove(assets, sim.await(winner).ids().get("m1")));
    }
  }

  @Test
  void addsThatChangeNoAnswerDoNotConflict() {
    String first = sim.begin();
    String second = sim.begin();
    query(sim, first, Search.in(assets, "key = 1"));
    query(sim, second, Search.in(assets, "key = 2"));
    sim.commit(first, addKeys(assets, 1));
    sim.commit(second, addKeys(assets, 2));

    assertThat(find(sim, assets, "")).hasSize(2);
  }

  @Test
  void aChangeBehindAReferenceOrToTheCountConflicts() {
    long site = sim.create(Map.of("floor", Value.of(1)));
    member(sim, assets, Map.of("site", Value.ref(site)));
    String byPath = sim.begin();
    query(sim, byPath, Search.in(assets, "site.floor = 2"));
    sim.commit(set(site, "floor", 2));
    assertRefused(ErrorCode.CONFLICT, () -> sim.commit(byPath, addKeys(assets, 1)));

    String byCount = sim.begin();
    query(sim, byCount, Search.in(assets, "").withLimit(0).withCount(true));
    member(sim, assets, 2);
    assertRefused(ErrorCode.CONFLICT, () -> sim.commit(byCount, addKeys(assets, 1)));
  }

  @Test
  void aCheckThatTheClientSendsHoldsAfterARestart() {
    Search search = Search.in(assets, "key = 1");
    QueryResult result = query(sim, null, search);
    member(sim, assets, 1);
    sim.restart();

    QueryCheck check = QueryCheck.of(search, result.graph().seq(), result.matches());
    assertRefused(ErrorCode.CONFLICT, () -> sim.commit(addKeys(assets, 1).query(check)));
  }

  @Test
  void theChecksOfOneCommitExamineABoundedNumberOfObjects() {
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 200)));
    String same = sim.begin();
    String different = sim.begin();
    for (int i = 0; i < 5; i++) {
      query(sim, same, Search.in(assets, "other = 0"));
      query(sim, different, Search.in(assets, "other = " + i));
    }
    member(sim, assets, 200);

    sim.commit(same, addKeys(assets, 201));
    assertThatThrownBy(() -> sim.commit(different, addKeys(assets, 202)))
        .isInstanceOf(CommitConflictException.class)
        .hasMessageContaining("an index");
  }

  @Test
  void aCursorRepeatsAndSkipsNothingThatStayedInPlace() {
    Map<String, Long> ids = sim.commit(addKeys(assets, 10, 20, 30, 40)).ids();
    Search search = Search.in(assets, "order by key desc").withLimit(2);
    String next = query(sim, null, search).matches().next();
    sim.commit(remove(assets, ids.get("m30"), ids.get("m40")));
    sim.commit(addKeys(assets, 35, 36, 37));
    sim.collect();

    assertThat(query(sim, null, search.withAfter(next)).matches().ids())
        .containsExactly(ids.get("m20"), ids.get("m10"));
  }

  @Test
  void anIndexReadsLittleMoreThanThePage() {
    sim.restartWith(settings -> settings.withStepObjects(64));
    Map<String, IndexDefinition> indexes =
        Map.of(
            "byKey",
            index("key"),
            "bySite",
            index("site", "key"),
            "byTag",
            index("tags"),
            "byNotes",
            words("notes"));
    long large = rootedSet(sim, "large", indexes);
    ChangeSet.Builder changes = change();
    for (int i = 0; i < 1_000; i++) {
      Map<String, Value> fields =
          Map.of(
              "key",
              Value.of(i),
              "site",
              Value.of(i % 2),
              "tags",
              Value.array(Value.of(i / 2)),
              "notes",
              Value.of("pump p" + i));
      changes
          .create("m" + i, "Asset", fields)
          .members(MemberChange.adding(Value.ref(large), Value.newRef("m" + i)));
    }
    sim.commit(changes);

    Map.of(
            "key = 7", new QueryResult.Plan("byKey", 1),
            "key > 500 order by key", new QueryResult.Plan("byKey", 6),
            "order by key desc", new QueryResult.Plan("byKey", 6),
            "site = 1 and key < 900 order by key desc", new QueryResult.Plan("bySite", 6),
            "7 member of tags and site = 1", new QueryResult.Plan("byTag", 2),
            "matches(notes, 'pump P7')", new QueryResult.Plan("byNotes", 1),
            "key = 1 or key in (2, 3)", new QueryResult.Plan("byKey", 3),
            "", new QueryResult.Plan(null, 6),
            "notes like '%7' order by notes", new QueryResult.Plan(null, 1_000))
        .forEach(
            (text, plan) ->
                assertThat(query(sim, null, Search.in(large, text).withLimit(5)).plan())
                    .as(text)
                    .isEqualTo(plan));
  }

  @Test
  void aScanStopsWhenItsCallerHasLeft() {
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 2_500)));
    for (Search search : List.of(Search.in(assets, "other = 1"), Search.under(0, "other = 1"))) {
      long read =
          sim.recordsReadBy(
              () ->
                  assertRefused(
                      ErrorCode.UNAVAILABLE,
                      () -> sim.engine.query(QueryRequest.of(search), () -> false)));
      assertThat(read).isLessThan(1_100);
    }
  }
}
