package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class UnlinkedObjectsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long inspection = sim.node();
  private final long asset = sim.node(inspection);
  private final long site = sim.root("site", asset);
  private final long otherSite = sim.root("other");
  private final long garbage = sim.node();
  private final long base = sim.engine.info().seq();
  private final List<Long> all = List.of(inspection, asset, site, otherSite, garbage);

  private ChangeSet editUnlessCutSince(long seq) {
    return change()
        .update(increment(inspection, "count"))
        .build()
        .withUncutSince(OptionalLong.of(seq));
  }

  @Test
  void readsNothingUnlessAReferenceWasCut() {
    sim.commit(point(otherSite, asset));

    assertThat(
            sim.recordsReadBy(
                () -> assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base))).isEmpty()))
        .isZero();
    assertThat(sim.engine.commit(editUnlessCutSince(base)).seq()).isEqualTo(base + 2);
  }

  @Test
  void namesWhatLiesBehindACutButNotOlderGarbage() {
    long cut = sim.commit(point(site)).seq();

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base))).containsExactly(inspection, asset);
    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, cut))).isEmpty();
  }

  @Test
  void anObjectThatMovedIsNotUnlinked() {
    sim.commit(point(site));
    sim.commit(point(otherSite, asset));

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base))).isEmpty();
  }

  @Test
  void holdingsAndTransactionsLinkNothing() {
    sim.send(sim.durableReplica(), asset);
    sim.read(sim.begin(), asset);
    sim.commit(point(site));

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(List.of(inspection), base)))
        .containsExactly(inspection);
  }

  @Test
  void namesAllThatNothingReachesOnceACutTargetIsCollected() {
    String replica = sim.durableReplica();
    sim.send(replica, inspection);
    sim.send(replica, garbage);
    sim.commit(point(site));
    sim.collect();

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base)))
        .containsExactly(inspection, garbage);
  }

  @Test
  void namesAllThatNothingReachesAfterARestart() {
    sim.commit(point(site));
    sim.crash();

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base)))
        .containsExactly(inspection, asset, garbage);
  }

  @Test
  void leavesOutIdsThatNameNoObject() {
    sim.commit(point(site));

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(List.of(-1L, 0L, 999L, Long.MAX_VALUE), base)))
        .isEmpty();
  }

  @Test
  void stopsReadingOnceItHasFoundEveryObject() {
    sim.commit(point(site));

    assertThat(sim.recordsReadBy(() -> sim.engine.unlinked(UnlinkedQuery.of(List.of(site), base))))
        .isEqualTo(1);
  }

  @Test
  void forgetsNoCutAmongThousands() {
    sim.commit(point(site));
    long later = sim.engine.info().seq();
    for (int i = 0; i < 3_000; i++) {
      sim.commit(change().create("n", "Node", refs()).update(point(otherSite, "n")));
    }

    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, base))).containsExactly(inspection, asset);
    assertThat(sim.engine.unlinked(UnlinkedQuery.of(all, later + 1_500))).isEmpty();
  }

  @Test
  void aCutRefusesTheCommitForGoodButNotItsRetryFromALaterState() {
    sim.commit(point(site));
    long relinked = sim.commit(point(site, asset)).seq();

    assertThatThrownBy(() -> sim.engine.commit(editUnlessCutSince(base), "key"))
        .isInstanceOfSatisfying(
            CommitConflictException.class, e -> assertThat(e.conflicts()).isEmpty());
    sim.crash();
    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commit(editUnlessCutSince(base), "key"));
    assertThat(sim.engine.commit(editUnlessCutSince(relinked), "key").seq())
        .isEqualTo(relinked + 1);
  }

  @Test
  void aCutThatTheSameBatchTakesBackRefusesTheCommitAndItsLateCopy() {
    CompletableFuture<CommitResult> cut = sim.start(change().update(point(site)));
    CompletableFuture<CommitResult> edit = sim.engine.startCommit(editUnlessCutSince(base), "key");
    long writes = sim.storage.writes();
    sim.commit(point(site, asset));

    assertThat(sim.storage.writes() - writes).isEqualTo(1);
    assertThat(cut).isCompleted();
    assertRefused(ErrorCode.CONFLICT, () -> sim.await(edit));
    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commit(editUnlessCutSince(base), "key"));
  }

  @Test
  void aRepeatGetsItsAnswerWhateverWasCutSince() {
    CommitResult first = sim.engine.commit(editUnlessCutSince(base), "key");
    sim.commit(point(site));

    assertThat(sim.engine.commit(editUnlessCutSince(base), "key")).isEqualTo(first);
    assertThat(sim.engine.commit(editUnlessCutSince(base + 2), "key")).isEqualTo(first);
  }

  @Test
  void aStagedConditionIsCheckedAtTheCommit() {
    String transaction = sim.begin();
    sim.engine.stage(transaction, ChangeSet.EMPTY.withUncutSince(OptionalLong.of(base)));
    sim.commit(point(site));

    assertRefused(ErrorCode.CONFLICT, () -> sim.commit(transaction, change()));
  }
}
