package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Fails the first, second, ... nth write of one workload, in every way. */
class WriteFailureTest {
  /** What happens after the write has failed. */
  enum Sequel {
    RECOVERY,
    LATE_RECOVERY,
    CRASH,
    CRASH_KEEPING_UNSYNCED
  }

  /** Each step changes what the roots reach in one commit, or not at all. */
  private static final List<Consumer<SimulatedEngine>> WORKLOAD =
      List.of(
          sim ->
              sim.commit(
                  change()
                      .create("a", "A", refs("b"))
                      .create("b", "B", refs("c"))
                      .create("c", "C", refs())
                      .root("a", Value.newRef("a"))),
          sim -> sim.engine.commit(change().update(increment(top(sim), "n")).build(), "key"),
          sim -> {
            String transaction = sim.begin();
            sim.stage(
                transaction,
                change().create("d", "D", refs("e")).create("lost", "Lost", refs(top(sim))));
            sim.stage(
                transaction,
                change().create("e", "E", refs(top(sim))).update(increment(top(sim), "n")));
            sim.commit(transaction, change().root("d", Value.newRef("d")));
          },
          sim -> {
            String transaction = sim.begin();
            sim.stage(transaction, change().create("x", "X", refs()).update(point(top(sim), "x")));
            sim.engine.rollback(transaction);
            sim.scheduler.runUntilIdle();
          },
          sim -> sim.commit(point(top(sim))),
          SimulatedEngine::collect,
          sim ->
              sim.commit(
                  change()
                      .root("d", Value.NULL)
                      .create("f", "F", refs())
                      .update(point(top(sim), "f"))),
          SimulatedEngine::collect);

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  static Stream<Arguments> failures() {
    return Stream.of(WriteFault.Effect.values())
        .flatMap(effect -> Stream.of(Sequel.values()).map(sequel -> Arguments.of(effect, sequel)));
  }

  @ParameterizedTest
  @MethodSource("failures")
  void everyAnswerIsTrueWhicheverWriteFails(WriteFault.Effect effect, Sequel sequel) {
    long writesAtStart = sim.storage.writes();
    List<Set<String>> states = new ArrayList<>(List.of(picture(sim)));
    for (Consumer<SimulatedEngine> step : WORKLOAD) {
      step.accept(sim);
      states.add(picture(sim));
    }
    int writes =
        SimulatedEngine.forEachStep(
            (each, nth) -> {
              long failing = each.storage.writes() + nth + 1;
              each.storage.failWrite(nth + 1L, WriteFault.unavailable(effect));
              each.storage.failRecoveries(sequel == Sequel.RECOVERY ? 0 : Integer.MAX_VALUE);
              int done = 0;
              boolean unknown = false;
              try {
                for (; done < WORKLOAD.size() && each.storage.writes() < failing; done++) {
                  WORKLOAD.get(done).accept(each);
                }
              } catch (StoreException e) {
                assertThat(e.code()).isEqualTo(UNAVAILABLE);
                unknown = e instanceof CommitInDoubtException;
              }
              boolean failed = each.storage.writes() >= failing;
              assertThat(picture(each)).isEqualTo(states.get(done));

              follow(each, sequel);
              each.assertSound();
              done += unknown && !picture(each).equals(states.get(done)) ? 1 : 0;
              assertThat(picture(each)).isEqualTo(states.get(done));

              WORKLOAD.subList(done, WORKLOAD.size()).forEach(step -> step.accept(each));
              each.crash();
              each.collect();
              assertThat(picture(each)).isEqualTo(states.get(WORKLOAD.size()));
              each.assertStoresOnly(each.closure(top(each)).stream().mapToLong(id -> id).toArray());
              return failed;
            });
    assertThat(writes).isEqualTo(sim.storage.writes() - writesAtStart).isGreaterThan(15);
  }

  @Test
  void fullDiskRefusesCommitsAndServesReadsUntilThereIsRoom() {
    long id = sim.root("it");
    sim.storage.fillDisk();
    assertRefused(STORAGE_FULL, () -> sim.commit(set(id, "n", 1)));
    assertThat(sim.read(id).fields()).isEqualTo(refs());
    sim.storage.heal();
    sim.commit(increment(id, "n"));
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(1));
  }

  @Test
  void recoversByItselfAndWritesNothingUntilThen() {
    long id = sim.root("it");
    sim.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED));
    sim.storage.failRecoveries(4);
    assertThatThrownBy(() -> sim.commit(increment(id, "n")))
        .isInstanceOf(CommitInDoubtException.class);
    assertRefused(UNAVAILABLE, () -> sim.commit(increment(id, "n")))
        .isNotInstanceOf(CommitInDoubtException.class);
    assertThat(sim.read(id).fields()).isEqualTo(refs());
    sim.scheduler.advance(Duration.ofSeconds(5));
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(1));
  }

  @Test
  void snapshotThatReadAheadIntoAFailedWriteNeverShowsIt() {
    List<Long> ids = Stream.generate(sim::node).limit(8).toList();
    try (Snapshot snapshot = sim.engine.snapshot()) {
      ChangeSet.Builder changes = change();
      ids.forEach(id -> changes.update(set(id, "n", 1)));
      sim.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
      sim.storage.failRecoveries(1);
      assertRefused(UNAVAILABLE, () -> sim.commit(changes));
      List<StoredObject> during = snapshot.fetch(FetchRequest.of(ids)).objects();
      sim.node();
      assertThat(snapshot.fetch(FetchRequest.of(ids)).objects())
          .isEqualTo(during)
          .extracting(StoredObject::fields)
          .containsOnly(refs());
    }
  }

  private static void follow(SimulatedEngine sim, Sequel sequel) {
    switch (sequel) {
      case CRASH -> sim.crash();
      case CRASH_KEEPING_UNSYNCED -> sim.open(sim.storage.crashKeepingUnsynced());
      case RECOVERY, LATE_RECOVERY -> sim.storage.heal();
    }
    sim.scheduler.advance(Duration.ofSeconds(2));
  }

  private static long top(SimulatedEngine sim) {
    return ((Value.Ref) sim.field(0, "a")).id();
  }

  /** What the roots reach, with types in place of ids, which differ once a step is repeated. */
  private static Set<String> picture(SimulatedEngine sim) {
    Set<String> lines = new TreeSet<>();
    for (long id : sim.closure(0)) {
      StoredObject object = sim.read(id);
      List<String> targets =
          Values.referencedIds(new Value.Struct(object.fields())).stream()
              .map(target -> sim.read(target).type())
              .toList();
      lines.add(object.type() + " " + object.fields().get("n") + " " + targets);
    }
    return lines;
  }
}
