package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An undo of many memberships stores their index keys before it commits. */
class UndoMembersTest {
  /** What another client commits while the undo runs. */
  enum Rival {
    REKEYS_COMING,
    REKEYS_LEAVING,
    ADDS_COMING,
    REMOVES_LEAVING,
    TAKES_KEY,
    ADDS_INDEX
  }

  @Test
  void undoesAnImportAndAClearWhoseKeysPassTheLimitOfOneCommit() {
    SimulatedEngine sim = new SimulatedEngine();
    sim.restartWith(it -> it.withUpdateBytes(50_000).withStepObjects(64));
    long set = setWithHistory(sim);
    long old = Sets.member(sim, set, -1);
    String transaction = sim.begin();
    sim.stage(transaction, Sets.addKeys(Value.ref(set), LongStream.range(0, 3_000)));
    long imported = sim.commit(transaction, change()).seq();
    List<Long> all = byKey(sim, set);

    long undone = undo(sim, imported);
    assertThat(byKey(sim, set)).containsExactly(old);
    sim.collect();
    undo(sim, undone);
    assertThat(byKey(sim, set)).hasSize(3_001).isEqualTo(all);

    long cleared = sim.commit(Sets.remove(set, all.stream().mapToLong(id -> id).toArray())).seq();
    long rival = Sets.member(sim, set, 1_500);
    assertThatThrownBy(() -> undo(sim, cleared)).isInstanceOf(DuplicateKeyException.class);
    sim.commit(Sets.remove(set, rival));
    undo(sim, cleared);
    sim.crash();
    sim.passSeconds(60);
    assertThat(byKey(sim, set)).isEqualTo(all);
    sim.assertSound();
  }

  @ParameterizedTest
  @EnumSource
  void keepsTheIndexRightWheneverARivalCommits(Rival rival) {
    int steps =
        SimulatedEngine.forEachStep(
            (sim, step) -> {
              long set = setWithHistory(sim);
              Map<String, Long> old = sim.commit(Sets.addKeys(set, 1, 2, 3)).ids();
              long[] coming = {old.get("m1"), old.get("m2"), old.get("m3")};
              CommitResult replaced =
                  sim.commit(
                      Sets.addKeys(set, 3, 4)
                          .members(Sets.remove(set, coming).build().members().get(0)));
              long leaving = replaced.ids().get("m4");
              ChangeSet.Builder changes =
                  switch (rival) {
                    case REKEYS_COMING -> change().update(set(coming[0], "key", 9));
                    case REKEYS_LEAVING -> change().update(set(leaving, "key", 9));
                    case ADDS_COMING -> Sets.add(set, coming[0]);
                    case REMOVES_LEAVING -> Sets.remove(set, leaving);
                    case TAKES_KEY -> Sets.addKeys(set, 1);
                    case ADDS_INDEX ->
                        change()
                            .update(
                                Sets.redefine(
                                    set,
                                    Map.of(
                                        "byKey",
                                        Sets.unique("key"),
                                        "more",
                                        Sets.index("key", "other"))));
                  };
              CompletableFuture<CompletableFuture<CommitResult>> started =
                  new CompletableFuture<>();
              afterTasks(sim, step, () -> started.complete(sim.start(changes)));

              boolean isUndone = true;
              try {
                undo(sim, replaced.seq());
              } catch (DuplicateKeyException | CommitConflictException e) {
                isUndone = false;
              }
              boolean raced = started.isDone();
              sim.passSeconds(5);

              if (rival == Rival.TAKES_KEY) {
                assertThat(started.join().isCompletedExceptionally()).isEqualTo(isUndone);
              } else if (!isUndone) {
                // The rival came first, and has taken back a part of the commit.
                assertThat(rival).isIn(Rival.ADDS_COMING, Rival.REMOVES_LEAVING);
                long stayed = replaced.ids().get("m3");
                assertThat(byKey(sim, set))
                    .isEqualTo(
                        rival == Rival.ADDS_COMING
                            ? List.of(coming[0], stayed, leaving)
                            : List.of(stayed));
              } else {
                assertThat(byKey(sim, set))
                    .containsExactly(
                        rival == Rival.REKEYS_COMING
                            ? new Long[] {coming[1], coming[2], coming[0]}
                            : new Long[] {coming[0], coming[1], coming[2]});
              }
              return raced;
            });
    assertThat(steps).isGreaterThan(2);
  }

  /** Runs an action in the writer's lane, after so many turns of that lane. */
  private static void afterTasks(SimulatedEngine sim, int turns, Runnable action) {
    sim.scheduler
        .lane(SimulatedEngine.WRITER)
        .execute(turns == 0 ? action : () -> afterTasks(sim, turns - 1, action));
  }

  private static long setWithHistory(SimulatedEngine sim) {
    sim.engine.history().keep(Duration.ofHours(1));
    return Sets.rootedSet(sim, "set", Map.of("byKey", Sets.unique("key")));
  }

  private static List<Long> byKey(SimulatedEngine sim, long set) {
    return Sets.find(sim, set, "key > -5 order by key");
  }

  private static long undo(SimulatedEngine sim, long seq) {
    return sim.engine.history().undo(seq, Provenance.NONE, null).seq();
  }
}
