package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ifField;
import static dev.holdfast.internal.engine.Changes.ifVersion;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.CONFLICT;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class GroupCommitTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long counter = sim.create(Map.of("n", Value.of(0)));

  @Test
  void writesAllWaitingCommitsAtOnceAndInOrder() {
    long writes = sim.storage.writes();
    List<CompletableFuture<CommitResult>> commits =
        Stream.generate(
                () ->
                    sim.start(
                        change().create("it", "Node", refs()).update(increment(counter, "n"))))
            .limit(50)
            .toList();
    for (int i = 0; i < commits.size(); i++) {
      CommitResult result = sim.await(commits.get(i));
      assertThat(result.seq()).isEqualTo(2 + i);
      assertThat(result.ids()).isEqualTo(Map.of("it", counter + 1 + i));
    }
    assertThat(sim.storage.writes()).isEqualTo(writes + 1);
    assertThat(sim.field(counter, "n")).isEqualTo(Value.of(50));
  }

  @Test
  void commitConflictsWithAnEarlierOneOfItsBatchAndSparesTheRest() {
    long writes = sim.storage.writes();
    var winner = sim.start(change().update(ifVersion(counter, 1).withSet("n", Value.of(1))));
    var loser = sim.start(change().update(ifVersion(counter, 1).withSet("n", Value.of(9))));
    var reader = sim.start(change().read(counter, 1).create("it", "Node", refs()));
    var follower =
        sim.start(change().update(ifField(counter, "n", Value.of(1)).withSet("n", Value.of(2))));

    assertThat(sim.await(winner).seq()).isEqualTo(2);
    assertRefused(CONFLICT, () -> sim.await(loser));
    assertRefused(CONFLICT, () -> sim.await(reader));
    assertThat(sim.await(follower).seq()).isEqualTo(3);
    assertThat(sim.field(counter, "n")).isEqualTo(Value.of(2));
    assertThat(sim.storage.writes()).isEqualTo(writes + 1);
  }

  @Test
  void neitherShowsNorAnswersACommitUntilItsWriteHasReturned() {
    var commit = sim.start(change().create("it", "Node", refs()).update(set(counter, "n", 1)));
    var refusal = sim.start(change().read(counter, 1));
    List<List<Object>> seen = new ArrayList<>();
    Consumer<WriteBatch> look =
        batch ->
            seen.add(
                List.of(
                    commit.isDone(),
                    refusal.isDone(),
                    sim.field(counter, "n"),
                    sim.engine.info().seq(),
                    sim.engine.info().objects()));
    sim.storage.beforeWrite(look);
    sim.storage.afterWrite(look);
    sim.await(commit);

    assertThat(seen).hasSize(2).containsOnly(List.of(false, false, Value.of(0), 1L, 1L));
    sim.crash();
    assertThat(sim.field(counter, "n")).isEqualTo(Value.of(1));
  }

  @Test
  void newObjectCannotBeFetchedBetweenItsWriteAndItsPublication() {
    var commit = sim.start(change().create("it", "Node", refs()));
    sim.stepUntil(() -> sim.storage.recordIds().contains(counter + 1));
    assertRefused(NOT_FOUND, () -> sim.read(counter + 1));
    assertThat(sim.await(commit).ids()).containsEntry("it", counter + 1);
  }

  @Test
  void reportsNoConflictWithACommitThatWasNeverWritten() {
    sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.ABSENT));
    var first = sim.start(change().update(ifVersion(counter, 1)));
    var second = sim.start(change().update(ifVersion(counter, 1)));
    assertRefused(STORAGE_FULL, () -> sim.await(first));
    assertRefused(STORAGE_FULL, () -> sim.await(second));
    assertThat(sim.commit(ifVersion(counter, 1)).seq()).isEqualTo(2);
  }

  @Test
  void boundsTheSizeOfABatch() {
    long writes = sim.storage.writes();
    Stream.generate(() -> sim.start(change().create("it", "Node", padding(5 << 20))))
        .limit(4)
        .toList()
        .forEach(sim::await);
    assertThat(sim.storage.writes()).isEqualTo(writes + 2);
  }
}
