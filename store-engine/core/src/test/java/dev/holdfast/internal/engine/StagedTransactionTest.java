package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.CONFLICT;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.OBJECT_GONE;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class StagedTransactionTest {
  private static final int RING_SIZE = 1_500;

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void stagedObjectsAreStoredAtOnceAndSeenByNobodyUntilTheCommit() {
    String transaction = sim.begin();
    long id =
        sim.stage(transaction, change().create("it", "Node", refs()).root("it", Value.newRef("it")))
            .get("it");
    assertThat(sim.storage.recordIds()).contains(id);
    assertThat(sim.engine.info().objects()).isZero();
    assertThat(sim.read(0).fields()).isEmpty();
    assertRefused(NOT_FOUND, () -> sim.read(id));
    assertRefused(NOT_FOUND, () -> sim.read(transaction, id));
    assertRefused(OBJECT_GONE, () -> sim.node(id));

    long other = sim.node();
    long seq = sim.commit(transaction, change()).seq();
    sim.crash();
    assertThat(sim.read(id)).isEqualTo(new StoredObject(id, "Node", seq, refs()));
    assertThat(sim.closure(0)).containsExactly(0L, id);
    sim.assertStoresOnly(id, other);
  }

  @Test
  void labelsHoldForwardAndBackwardAcrossStages() {
    String transaction = sim.begin();
    long a =
        sim.stage(
                transaction, change().create("a", "Node", refs("b")).root("top", Value.newRef("c")))
            .get("a");
    long b = sim.stage(transaction, change().create("b", "Node", refs("c"))).get("b");
    CommitResult result = sim.commit(transaction, change().create("c", "Node", refs("a")));
    assertThat(result.ids()).containsOnlyKeys("c");
    assertThat(sim.closure(0)).containsExactly(0L, result.ids().get("c"), a, b);
    assertThat(sim.read(a).version()).isEqualTo(result.seq());
  }

  @Test
  void mayUpdateAndLinkItsOwnStagedObjectsById() {
    String transaction = sim.begin();
    long first = sim.stage(transaction, change().create("first", "Node", refs())).get("first");
    long second =
        sim.stage(
                transaction,
                change().create("second", "Node", refs(first)).update(point(first, "last")))
            .get("second");
    long last =
        sim.commit(transaction, change().create("last", "Node", refs("second"))).ids().get("last");
    assertThat(sim.closure(first)).containsExactly(first, last, second);
  }

  @Test
  void largeTransactionSpillsAndLeavesNoFile(@TempDir Path scratch) {
    sim.restartWith(settings -> settings.withScratchDirectory(scratch));
    String transaction = sim.begin();
    stageRing(transaction);
    sim.commit(transaction, change());
    for (long id = 1; id <= RING_SIZE; id++) {
      assertThat(sim.field(id, "next"))
          .isEqualTo(Value.ref((id + RING_SIZE / 2 - 1) % RING_SIZE + 1));
    }
    assertThat(scratch).isEmptyDirectory();
    sim.assertSound();
  }

  @Test
  void endsCleanlyWhenItHasNowhereToSpill(@TempDir Path scratch) {
    sim.restartWith(
        settings -> settings.withScratchDirectory(scratch.resolve("missing")).withStepObjects(500));
    String transaction = sim.begin();
    assertRefused(STORAGE_FULL, () -> stageRing(transaction)).hasMessageContaining("missing");
    assertEndedWithoutTrace(transaction);
  }

  @Test
  void refusedStageLeavesTheTransactionAsItWas() {
    String transaction = sim.begin();
    long kept = sim.stage(transaction, change().create("kept", "Node", refs())).get("kept");
    Supplier<ChangeSet.Builder> more =
        () -> change().create("more", "Node", refs("never")).root("more", Value.of(1));
    assertRefused(INVALID, () -> sim.stage(transaction, more.get().create("kept", "Node", refs())));
    assertRefused(INVALID, () -> sim.stage(transaction, more.get().create("untyped", "", refs())));
    assertRefused(OBJECT_GONE, () -> sim.stage(transaction, more.get().read(99, 1)));

    long last =
        sim.commit(transaction, change().create("more", "Node", refs("kept"))).ids().get("more");
    assertThat(sim.read(0).fields()).isEmpty();
    sim.assertStoresOnly(kept, last);
  }

  @Test
  void undefinedLabelIsNamedWithItsLineAndCanStillBeDefined() {
    String transaction = sim.begin();
    sim.stage(
        transaction,
        change()
            .create(new NewObject("a", "Node", refs("b"), 7))
            .create(new NewObject("x", "Node", refs("c"), 8)));
    assertThatThrownBy(() -> sim.commit(transaction, change().create("b", "Node", refs())))
        .isInstanceOfSatisfying(
            LabelException.class,
            e -> {
              assertThat(e.label()).isEqualTo("c");
              assertThat(e.line()).isEqualTo(8);
            });
    sim.commit(transaction, change().create("b", "Node", refs()).create("c", "Node", refs()));
    sim.assertStoresOnly(1, 2, 3, 4);
  }

  @Test
  void boundsTheUpdatesThatItKeeps() {
    sim.restartWith(settings -> settings.withUpdateBytes(10_000));
    String transaction = sim.begin();
    Value large = Value.of("x".repeat(1_500));
    sim.stage(transaction, change().root("first", large));
    assertRefused(TOO_LARGE, () -> sim.stage(transaction, change().root("second", large)));
    sim.commit(transaction, change());
    assertThat(sim.read(0).fields()).containsOnlyKeys("first");
  }

  @Test
  void conditionsAreCheckedAtTheCommitAndAConflictEndsIt() {
    String transaction = sim.begin();
    sim.stage(transaction, change().create("it", "Node", refs()).read(0, 0));
    sim.commit(change().root("n", Value.of(1)));
    assertRefused(CONFLICT, () -> sim.commit(transaction, change()));
    assertEndedWithoutTrace(transaction);
  }

  @Test
  void rollbackGivesTheSpaceBackButNotTheIds() {
    String transaction = sim.begin();
    long staged =
        sim.stage(transaction, change().create("a", "Node", refs()).create("b", "Node", refs("c")))
            .get("b");
    sim.engine.rollback(transaction);
    sim.engine.rollback(transaction);
    assertEndedWithoutTrace(transaction);
    sim.crash();
    assertThat(sim.node()).isGreaterThan(staged);
  }

  @Test
  void crashAtAnyStepOfTheCommitLeavesAllOrNothing() {
    Set<Long> outcomes = new HashSet<>();
    SimulatedEngine.forEachStep(
        (each, step) -> {
          String transaction = each.begin();
          each.stage(transaction, change().create("a", "Node", refs("b")));
          each.stage(transaction, change().create("b", "Node", refs()));
          var commit =
              each.engine.startCommit(
                  transaction, change().root("a", Value.newRef("a")).build(), null);
          boolean pending = each.step(step, commit);
          each.crash();
          each.scheduler.runUntilIdle();
          boolean committed = !pending || each.read(0).fields().containsKey("a");
          each.assertStoresOnly(committed ? new long[] {1, 2} : new long[0]);
          assertRefused(EXPIRED, () -> each.commit(transaction, change()));
          outcomes.add(each.engine.info().objects());
          return pending;
        });
    assertThat(outcomes).containsExactlyInAnyOrder(0L, 2L);
  }

  @Test
  void rollbackCannotFollowACommitThatIsUnderWay() {
    String transaction = sim.begin();
    long id = sim.stage(transaction, change().create("it", "Node", refs())).get("it");
    var commit = sim.engine.startCommit(transaction, ChangeSet.EMPTY, null);
    assertRefused(EXPIRED, () -> sim.engine.rollback(transaction))
        .hasMessageContaining("was committed");
    assertThat(commit).isCompleted();
    sim.scheduler.runUntilIdle();
    sim.assertStoresOnly(id);
  }

  /** Labels and waiting objects both outgrow the heap that a transaction may use. */
  private void stageRing(String transaction) {
    IntFunction<String> label = i -> "x".repeat(1_000) + i % RING_SIZE;
    for (int start = 0; start < RING_SIZE; start += 250) {
      ChangeSet.Builder changes = change();
      for (int i = start; i < start + 250; i++) {
        Map<String, Value> fields = new HashMap<>(padding(7_000));
        fields.put("next", Value.newRef(label.apply(i + RING_SIZE / 2)));
        changes.create(label.apply(i), "Node", fields);
      }
      sim.stage(transaction, changes);
    }
  }

  private void assertEndedWithoutTrace(String transaction) {
    assertRefused(EXPIRED, () -> sim.commit(transaction, change()));
    sim.scheduler.runUntilIdle();
    sim.assertStoresOnly();
  }
}
