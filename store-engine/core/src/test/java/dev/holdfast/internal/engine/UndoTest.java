package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class UndoTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @BeforeEach
  void keepHistory() {
    sim.engine.history().keep(Duration.ofHours(1));
  }

  @AfterEach
  void leavesASoundStore() {
    sim.assertSound();
  }

  @Test
  void bringsBackADroppedGraphWithItsIds() {
    long leaf = sim.node();
    long branch = sim.node(leaf);
    long top = sim.root("site", branch);
    sim.cutRoot("site");
    long cut = seq();
    long other = sim.root("other");
    sim.collect();
    sim.restart();

    long undone = undo(cut);

    assertThat(sim.read(0).fields())
        .isEqualTo(Map.of("site", Value.ref(top), "other", Value.ref(other)));
    assertThat(sim.engine.history().changesOf(undone, null, 1).commit().provenance())
        .isEqualTo(new Provenance("ada", "undo of commit " + cut, null));
    sim.engine.history().keep(Duration.ZERO);
    sim.collect();
    sim.assertStoresOnly(leaf, branch, top, other);
  }

  @Test
  void leavesLaterChangesToOtherFieldsAndElementsAlone() {
    long id =
        rooted(Map.of("a", Value.of(1), "gone", Value.NULL, "tags", texts("x", "y", "z", "end")));
    long seq =
        sim.commit(
                set(id, "a", 2)
                    .withUnset("gone")
                    .withSet("new", Value.of(1))
                    .withSet("tags", texts("x", "z", "mine", "end")))
            .seq();
    sim.commit(set(id, "b", 7).withSet("tags", texts("first", "x", "z", "mine", "end", "last")));
    Map<String, Value> later = sim.read(id).fields();

    long undone = undo(seq);

    assertThat(sim.read(id).fields())
        .isEqualTo(
            Map.of(
                "a",
                Value.of(1),
                "b",
                Value.of(7),
                "gone",
                Value.NULL,
                "tags",
                texts("first", "x", "y", "z", "end", "last")));
    assertThat(undo(seq)).as("a second undo has nothing to change").isEqualTo(undone);
    undo(undone);
    assertThat(sim.read(id).fields()).isEqualTo(later);
  }

  @Test
  void aConflictNamesTheLaterChangesAndChangesNothing() {
    long id = rooted(Map.of("a", Value.of(1), "b", Value.of(1)));
    long seq =
        sim.commit(
                change().update(set(id, "a", 2).withSet("b", Value.of(2))).root("r", Value.of(1)))
            .seq();
    long later = sim.commit(change().update(set(id, "a", 3)).root("r", Value.of(2))).seq();

    assertThatThrownBy(() -> undo(seq))
        .hasMessageContainingAll(
            "the root \"r\"", "object " + id, "version " + later, "the field \"a\"")
        .hasMessageNotContaining("\"b\"")
        .isInstanceOfSatisfying(
            CommitConflictException.class,
            e ->
                assertThat(e.conflicts())
                    .containsExactly(new ObjectVersion(0, later), new ObjectVersion(id, later)));
    assertThat(seq()).isEqualTo(later);
  }

  @Test
  void takesAnIncrementBackAmongOthersAgainAndAgain() {
    long id = rooted(Map.of("n", Value.of(10)));
    long seq = sim.commit(add(id, "n", "5")).seq();
    for (int round = 1; round <= 4; round++) {
      seq = undo(seq);
      sim.commit(add(id, "n", "100"));
      assertThat(sim.field(id, "n")).isEqualTo(Value.of(100L * round + (round % 2 == 0 ? 15 : 10)));
    }
  }

  @Test
  void restoresAnUntouchedNumberExactly() {
    Map<String, Value> old =
        Map.of("real", new Value.Real(0.1), "whole", Value.of(3), "none", Value.NULL);
    long id = rooted(old);
    BigDecimal amount = new BigDecimal("0.20");
    undo(
        sim.commit(
                always(id)
                    .withIncrement("real", amount)
                    .withIncrement("whole", amount)
                    .withIncrement("none", amount)
                    .withIncrement("absent", BigDecimal.ONE))
            .seq());
    assertThat(sim.read(id).fields()).isEqualTo(old);

    long seq = sim.commit(add(id, "whole", "0.5")).seq();
    sim.commit(add(id, "whole", "2"));
    undo(seq);
    assertThat(sim.field(id, "whole")).isEqualTo(Value.of(new BigDecimal("5.0")));
  }

  @Test
  void aCounterThatIsNoNumberAnyMoreConflicts() {
    long id = rooted(Map.of("n", Value.of(1)));
    long seq = sim.commit(increment(id, "n")).seq();
    sim.commit(always(id).withUnset("n"));
    assertRefused(ErrorCode.CONFLICT, () -> undo(seq));
  }

  @Test
  void takesMembershipsBackAndObeysUniqueKeys() {
    long set = Sets.rootedSet(sim, "set", Map.of("byKey", Sets.unique("key")));
    long one = Sets.member(sim, set, 1);
    long two = Sets.member(sim, set, 2);
    long seq =
        sim.commit(
                Sets.addKeys(set, 3).members(MemberChange.removing(Value.ref(set), Value.ref(one))))
            .seq();
    long rival = Sets.member(sim, set, 1);
    sim.collect();

    assertThatThrownBy(() -> undo(seq)).isInstanceOf(DuplicateKeyException.class);
    sim.commit(set(rival, "key", 4));
    undo(seq);

    assertThat(Sets.find(sim, set, "key > 0 order by key")).containsExactly(one, two, rival);
  }

  @Test
  void undoesAnImportWithoutReadingIt() {
    String transaction = sim.begin();
    sim.stage(
        transaction,
        Sets.addKeys(Value.newRef("set"), LongStream.range(0, 500))
            .create(Sets.newSet("set", Map.of())));
    long seq = sim.commit(transaction, change().root("imported", Value.newRef("set"))).seq();

    assertThat(sim.recordsReadBy(() -> undo(seq))).isLessThan(20);

    assertThat(sim.read(0).fields()).isEmpty();
    sim.engine.history().keep(Duration.ZERO);
    sim.collect();
    sim.assertStoresOnly();
  }

  @Test
  void skipsWhatWasCollectedAndThenMakesNoCommit() {
    long litter = sim.node();
    long seq = sim.commit(set(litter, "a", 1)).seq();
    sim.collect();
    assertRefused(ErrorCode.NOT_FOUND, () -> sim.read(litter));

    assertThat(undo(seq)).isEqualTo(seq);
  }

  @Test
  void refusesACommitOutsideTheWindow() {
    sim.root("a");
    long seq = seq();
    assertRefused(ErrorCode.NOT_FOUND, () -> undo(seq + 1));
    assertRefused(ErrorCode.EXPIRED, () -> undo(0));
    assertRefused(ErrorCode.INVALID, () -> undo(-1));
    sim.clock.advance(Duration.ofHours(2));
    assertRefused(ErrorCode.EXPIRED, () -> undo(seq));
  }

  @Test
  void refusesToNeedAnErasedVersion() {
    long id = rooted(Map.of("a", Value.of(1)));
    long seq = sim.commit(set(id, "a", 2)).seq();
    sim.engine.history().erase(id, Provenance.NONE);
    assertRefused(ErrorCode.EXPIRED, () -> undo(seq)).hasMessageContaining("object " + id);
  }

  @Test
  void refusesToBringBackAnErasedObjectButNoOther() {
    long person = sim.create(Map.of("name", Value.of("Ada")));
    sim.root("people", sim.node(person));
    long sites = sim.root("sites");
    sim.cutRoot("people");
    long cutPeople = seq();
    sim.cutRoot("sites");
    long cutSites = seq();
    assertThat(sim.engine.history().erase(person, Provenance.NONE)).isTrue();
    long erasure = seq();

    assertRefused(ErrorCode.EXPIRED, () -> undo(cutPeople))
        .hasMessageContaining("object " + person);
    assertRefused(ErrorCode.EXPIRED, () -> undo(erasure));
    undo(cutSites);
    assertThat(sim.read(0).fields()).isEqualTo(Map.of("sites", Value.ref(sites)));
  }

  @Test
  void anErasedObjectThatTheUndoUnlinksIsNoObstacle() {
    long person = sim.create(Map.of("name", Value.of("Ada")));
    long site = sim.root("site");
    long seq = sim.commit(change().update(point(site, person)).root("site", Value.NULL)).seq();
    assertThat(sim.engine.history().erase(person, Provenance.NONE)).isTrue();

    undo(seq);

    assertThat(sim.closure(0)).containsExactly(0L, site);
  }

  @Test
  void aKeyGivesTheFirstAnswerAgain() {
    long id = rooted(Map.of("n", Value.of(0)));
    long seq = sim.commit(increment(id, "n")).seq();
    CommitResult first = undo(seq, "key");
    sim.commit(add(id, "n", "10"));
    sim.crash();

    assertThat(undo(seq, "key")).isEqualTo(first);
    sim.engine.history().keep(Duration.ZERO);
    assertThat(undo(seq, "key")).isEqualTo(first);
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(10));
    assertRefused(ErrorCode.INVALID, () -> undo(seq + 1, "key"));
    assertRefused(ErrorCode.INVALID, () -> sim.engine.commit(ChangeSet.EMPTY, "key"));
  }

  @Test
  void aRefusedKeyStaysRefused() {
    long id = rooted(Map.of("a", Value.of(1)));
    long seq = sim.commit(set(id, "a", 2)).seq();
    long later = sim.commit(set(id, "a", 3)).seq();
    assertRefused(ErrorCode.CONFLICT, () -> undo(seq, "key"));
    undo(later);

    assertRefused(ErrorCode.CONFLICT, () -> undo(seq, "key")).hasMessageContaining("new key");
    undo(seq, "another");
    assertThat(sim.field(id, "a")).isEqualTo(Value.of(1));
  }

  @Test
  void plansAgainWhenACommitOvertakesIt() {
    long id = rooted(Map.of("tags", texts("a")));
    long seq = sim.commit(always(id).withAppend("tags", Value.of("b"))).seq();
    sim.engine.history().window();
    CompletableFuture<CommitResult> rival =
        sim.start(change().update(always(id).withAppend("tags", Value.of("c"))));

    long undone = undo(seq);

    assertThat(undone).isEqualTo(sim.await(rival).seq() + 1);
    assertThat(sim.field(id, "tags")).isEqualTo(texts("a", "c"));
  }

  @Test
  void getsThroughWhileEveryBatchWritesAnotherFieldOfTheObject() {
    long id = rooted(Map.of("a", Value.of(1), "n", Value.of(0)));
    long seq = sim.commit(set(id, "a", 2).withIncrement("n", BigDecimal.TEN)).seq();
    AtomicInteger added = new AtomicInteger();
    addUpTo(1_000, id, added);

    undo(seq);

    assertThat(added).hasValueLessThan(1_000);
    sim.scheduler.runUntilIdle();
    assertThat(sim.read(id).fields()).isEqualTo(Map.of("a", Value.of(1), "n", Value.of(1_000)));
  }

  @Test
  void nodesThatMakeNoTreeAreAConflict() {
    Map<String, Long> ids = listOf(texts("a", "b"));
    long root = ids.get("root");
    long seq = sim.commit(set(root, "size", 1).withSet("values", texts("a"))).seq();
    sim.commit(set(root, "height", 3).withSet("children", Value.array(Value.ref(root))));

    assertRefused(ErrorCode.CONFLICT, () -> undo(seq))
        .hasMessageContainingAll("object " + ids.get("list"), "no tree");
  }

  @Test
  void aMergeOfTooManyNodesIsRefusedButRestoringThemIsNot() {
    sim.restartWith(it -> it.withUpdateBytes(40_000));
    Value values = texts("a".repeat(10_000), "b");
    long root = listOf(values).get("root");
    long seq = sim.commit(set(root, "size", 1).withSet("values", texts("b"))).seq();
    long later = sim.commit(set(root, "size", 2).withSet("values", texts("b", "c"))).seq();

    assertRefused(ErrorCode.TOO_LARGE, () -> undo(seq)).hasMessageContaining("later ones first");
    undo(later);
    undo(seq);
    assertThat(sim.field(root, "values")).isEqualTo(values);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the sum shows each commit
  private void addUpTo(int most, long id, AtomicInteger added) {
    if (added.get() < most) {
      added.incrementAndGet();
      sim.start(change().update(increment(id, "n"))).thenRun(() -> addUpTo(most, id, added));
    }
  }

  /** Stores a persistent list of two values. */
  private Map<String, Long> listOf(Value values) {
    return sim.commit(
            change()
                .create("list", "holdfast.List", Map.of("root", Value.newRef("root")))
                .create(
                    "root",
                    RecordNode.TYPE,
                    Map.of(
                        "owner",
                        Value.newRef("list"),
                        "capacity",
                        Value.of(4),
                        "size",
                        Value.of(2),
                        "values",
                        values))
                .root("list", Value.newRef("list")))
        .ids();
  }

  private long undo(long seq) {
    return undo(seq, null).seq();
  }

  private CommitResult undo(long seq, String key) {
    return sim.engine.history().undo(seq, Provenance.NONE.withAuthor("ada"), key);
  }

  private long seq() {
    return sim.engine.info().seq();
  }

  private long rooted(Map<String, Value> fields) {
    return sim.commit(change().create("it", "Node", fields).root("it", Value.newRef("it")))
        .ids()
        .get("it");
  }

  private static Update add(long id, String field, String amount) {
    return always(id).withIncrement(field, new BigDecimal(amount));
  }

  private static Value texts(String... texts) {
    return new Value.Array(Stream.of(texts).map(Value::of).toList());
  }
}
