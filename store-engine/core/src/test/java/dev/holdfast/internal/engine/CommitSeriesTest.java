package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ifVersion;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CommitSeriesTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long list = sim.root("list");
  private final long version = sim.read(list).version();

  /** Each commit creates an object that refers to the one before, and puts it in the list. */
  private List<KeyedCommit> chain(int count) {
    List<KeyedCommit> series = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      series.add(
          keyed(
              i,
              change()
                  .create("n" + i, "Node", i == 0 ? refs() : refs("n" + (i - 1)))
                  .update(ifVersion(list, version).withAppend("refs", Value.newRef("n" + i)))));
    }
    return series;
  }

  private static KeyedCommit keyed(int number, ChangeSet.Builder changes) {
    return new KeyedCommit("key" + number, changes.build());
  }

  private static List<Long> seqs(List<CommitResult> results) {
    return results.stream().map(CommitResult::seq).toList();
  }

  private int listSize() {
    return ((Value.Array) sim.field(list, "refs")).elements().size();
  }

  @Test
  void appliesHundredsOfCommitsThatBuildOnEachOtherInOneWrite() {
    long seq = sim.engine.info().seq();
    long writes = sim.storage.writes();

    List<CommitResult> results = sim.engine.commitAll(chain(300));

    assertThat(sim.storage.writes() - writes).isEqualTo(1);
    assertThat(seqs(results))
        .isEqualTo(LongStream.rangeClosed(seq + 1, seq + 300).boxed().toList());
    sim.crash();
    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.closure(results.get(299).ids().get("n299"))).hasSize(300);
    assertThat(listSize()).isEqualTo(300);
    sim.assertSound();
  }

  @Test
  void aCommitIsTheSameUnderItsKeyAloneAndInAnySeries() {
    List<KeyedCommit> series = chain(4);
    CommitResult first = sim.engine.commit(series.get(0).changes(), "key0");
    ChangeSet secondAlone =
        change()
            .create("n1", "Node", refs(first.ids().get("n0")))
            .update(ifVersion(list, first.seq()).withAppend("refs", Value.newRef("n1")))
            .build();
    List<CommitResult> three = sim.engine.commitAll(series.subList(0, 3));
    sim.crash();

    assertThat(three.get(0)).isEqualTo(first);
    assertThat(sim.engine.commit(secondAlone, "key1")).isEqualTo(three.get(1));
    List<CommitResult> four = new CommitSeries(series).applySingly(sim.engine::commit);
    assertThat(four).hasSize(4).startsWith(three.toArray(CommitResult[]::new));
    assertThat(sim.engine.commitAll(series)).isEqualTo(four);
    assertThat(listSize()).isEqualTo(4);
  }

  @Test
  void buildsOnACopyOfItsFirstCommitThatWaitsForTheSameBatch() {
    List<KeyedCommit> series = chain(3);
    CompletableFuture<CommitResult> delayed =
        sim.engine.startCommit(series.get(0).changes(), "key0");

    assertThat(sim.engine.commitAll(series)).hasSize(3).startsWith(sim.await(delayed));
    assertThat(listSize()).isEqualTo(3);
  }

  @Test
  void stopsAtTheFirstCommitThatFailsAndThrowsOnlyIfNoneWasApplied() {
    long other = sim.root("other");
    List<KeyedCommit> series =
        List.of(
            keyed(0, change().update(increment(list, "count"))),
            keyed(1, change().update(ifVersion(other, 0).withSet("a", Value.of(1)))),
            keyed(2, change().update(increment(list, "count"))));

    assertThat(sim.engine.commitAll(series)).hasSize(1);
    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commitAll(series.subList(1, 3)));
    assertThat(sim.field(list, "count")).isEqualTo(Value.of(1));
  }

  @Test
  void stopsAtALabelThatNoEarlierCommitDefines() {
    List<KeyedCommit> series =
        List.of(
            keyed(0, change().root("a", Value.of(1))),
            keyed(1, change().root("b", Value.newRef("late"))),
            keyed(2, change().create("late", "Node", Map.of())));

    assertThat(sim.engine.commitAll(series)).hasSize(1);
    assertThat(sim.read(0).fields()).containsOnlyKeys("list", "a");
  }

  @Test
  void anUpdateThatChecksNoVersionHidesNobodysChangeFromLaterCommits() {
    sim.commit(set(list, "name", 1));
    List<KeyedCommit> series =
        List.of(
            keyed(0, change().update(increment(list, "count"))),
            keyed(1, change().update(ifVersion(list, version).withSet("name", Value.of(2)))));

    assertThat(sim.engine.commitAll(series)).hasSize(1);
    assertThat(sim.field(list, "name")).isEqualTo(Value.of(1));
  }

  @Test
  void aReadExpectsTheVersionThatAnEarlierCommitGave() {
    List<KeyedCommit> series = new ArrayList<>(chain(1));
    series.add(keyed(1, change().read(list, version).root("seen", Value.of(true))));

    assertThat(sim.engine.commitAll(series)).hasSize(2);
  }

  @Test
  void isNotStoppedByItsOwnCuts() {
    OptionalLong since = OptionalLong.of(sim.engine.info().seq());
    List<KeyedCommit> series = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      ChangeSet replacing = change().create("n", "Node", refs()).update(point(list, "n")).build();
      series.add(new KeyedCommit("key" + i, replacing.withUncutSince(since)));
    }

    assertThat(sim.engine.commitAll(series)).hasSize(5);
  }

  @Test
  void isStoppedByAForeignCutBetweenItsBatches() {
    OptionalLong since = OptionalLong.of(sim.engine.info().seq());
    List<KeyedCommit> series =
        chain(600).stream()
            .map(it -> new KeyedCommit(it.key(), it.changes().withUncutSince(since)))
            .toList();
    List<CompletableFuture<CommitResult>> cut = new ArrayList<>();
    sim.storage.afterWrite(
        batch -> {
          if (cut.isEmpty()) {
            cut.add(sim.start(change().root("list", Value.NULL)));
          }
        });

    List<CommitResult> results = sim.engine.commitAll(series);

    assertThat(results).hasSize(listSize()).hasSizeLessThan(600);
    assertThat(sim.await(cut.get(0)).seq()).isEqualTo(results.get(results.size() - 1).seq() + 1);
  }

  @Test
  void aDelayedCopyDoesNotPassACutThatItsFirstCommitWasRefusedFor() {
    long asset = sim.root("asset");
    OptionalLong since = OptionalLong.of(sim.engine.info().seq());
    ChangeSet first = change().update(increment(list, "count")).build();
    ChangeSet onAsset = change().update(increment(asset, "count")).build();
    List<KeyedCommit> series =
        List.of(
            new KeyedCommit("key0", first.withUncutSince(since)),
            new KeyedCommit("key1", onAsset.withUncutSince(since)));
    long cut = sim.commit(change().root("asset", Value.NULL)).seq();
    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commitAll(series));
    // The client sets the second commit aside, and sends the first again.
    CommitResult alone = sim.engine.commit(first.withUncutSince(OptionalLong.of(cut)), "key0");

    assertThat(sim.engine.commitAll(series)).containsExactly(alone);
    assertThat(sim.read(asset).fields()).doesNotContainKey("count");
  }

  @Test
  void aLongerRepeatIsNotStoppedByTheCutsOfItsRecalledCommits() {
    OptionalLong since = OptionalLong.of(sim.engine.info().seq());
    List<KeyedCommit> series = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      ChangeSet replacing = change().create("n", "Node", refs()).update(point(list, "n")).build();
      series.add(new KeyedCommit("key" + i, replacing.withUncutSince(since)));
    }
    sim.engine.commitAll(series.subList(0, 3));

    assertThat(sim.engine.commitAll(series)).hasSize(5);
  }

  @Test
  void answersOnlyForDurableBatchesAndGoesOnWhenRepeated() {
    List<KeyedCommit> series = chain(600);
    sim.storage.afterWrite(batch -> sim.storage.fillDisk());

    List<CommitResult> some = sim.engine.commitAll(series);
    sim.crash();

    assertThat(some).hasSize(listSize()).hasSizeLessThan(600);
    assertThat(sim.engine.commitAll(series).subList(0, some.size())).isEqualTo(some);
    assertThat(listSize()).isEqualTo(600);
    sim.assertSound();
  }

  @Test
  void keepsEachBatchWithinItsSize() {
    List<KeyedCommit> series =
        IntStream.range(0, 3)
            .mapToObj(i -> keyed(i, change().create("big", "Node", padding(5 << 20))))
            .toList();
    long writes = sim.storage.writes();

    assertThat(sim.engine.commitAll(series)).hasSize(3);
    assertThat(sim.storage.writes() - writes).isEqualTo(2);
  }

  @Test
  void aDurableReplicaHoldsWhatEachCommitCreated() {
    String replica = sim.durableReplica();
    sim.engine.commitAll(
        IntStream.range(0, 3)
            .mapToObj(i -> keyed(i, change().replica(replica).create("n", "Node", refs())))
            .toList());
    sim.crash();

    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.engine.info().objects()).isEqualTo(4);
  }

  @Test
  void refusesASeriesThatIsEmptyTooLongOrOfSeveralReplicas() {
    List<KeyedCommit> mixed =
        List.of(keyed(0, change()), keyed(1, change().replica(sim.replica())));

    assertRefused(ErrorCode.INVALID, () -> sim.engine.commitAll(List.of()));
    assertRefused(
        ErrorCode.TOO_LARGE, () -> sim.engine.commitAll(chain(Limits.SERIES_COMMITS + 1)));
    assertRefused(ErrorCode.INVALID, () -> sim.engine.commitAll(mixed));
  }
}
