package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.WriteFault;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void transactionSeesOneStateAcrossFetches() {
    long child = sim.node();
    long parent = sim.root("parent", child);
    List<StoredObject> before = List.of(sim.read(parent), sim.read(child));
    Transaction transaction = sim.engine.begin(Transaction.DEFAULT_LEASE);
    sim.commit(change().update(point(parent)).update(set(child, "n", 1)));

    Graph graph =
        sim.engine.fetch(FetchRequest.of(parent).withDepth(1).withTransaction(transaction.id()));
    assertThat(graph.objects()).isEqualTo(before);
    assertThat(graph.seq()).isEqualTo(transaction.seq());
    assertThat(sim.closure(parent)).containsExactly(parent);
  }

  @Test
  void doesNotSeeWhatWasCreatedLaterEvenIfItWasStagedEarlier() {
    String writer = sim.begin();
    long staged = sim.stage(writer, change().create("it", "Node", refs())).get("it");
    String reader = sim.begin();
    sim.commit(writer, change());
    long created = sim.node();

    assertRefused(NOT_FOUND, () -> sim.read(reader, created));
    assertRefused(NOT_FOUND, () -> sim.read(reader, staged));
    sim.commit(set(staged, "n", 1));
    assertRefused(NOT_FOUND, () -> sim.read(reader, staged));
  }

  @Test
  void snapshotOpenedAtAnyStepOfACommitKeepsWhatItFirstSaw() {
    int steps =
        SimulatedEngine.forEachStep(
            (each, step) -> {
              long child = each.node();
              long parent = each.root("parent", child);
              var commit = each.start(change().update(point(parent)));
              boolean pending = each.step(step, commit);
              try (Snapshot snapshot = each.engine.snapshot()) {
                each.await(commit);
                assertThat(each.collect().reclaimed()).isEqualTo(pending ? 0 : 1);
                assertThat(snapshot.read(parent).fields())
                    .isEqualTo(pending ? refs(child) : refs());
              }
              return pending;
            });
    assertThat(steps).isGreaterThanOrEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5})
  void overlappingSnapshotsKeepTheirGraphsThroughCommitsFailuresAndCollections(long seed) {
    Random random = new Random(seed);
    sim.root("top");
    Map<Snapshot, List<StoredObject>> open = new LinkedHashMap<>();
    for (int round = 0; round < 300; round++) {
      Snapshot latest = sim.engine.snapshot();
      List<StoredObject> live = reachable(latest);
      open.put(latest, live);
      while (open.size() > random.nextInt(3, 9)) {
        Snapshot closing = List.copyOf(open.keySet()).get(random.nextInt(open.size()));
        assertThat(reachable(closing)).isEqualTo(open.remove(closing));
        closing.close();
      }
      LongSupplier any = () -> live.get(random.nextInt(live.size())).id();
      ChangeSet.Builder changes =
          change()
              .create("it", "Node", refs(any.getAsLong(), any.getAsLong()))
              .update(point(any.getAsLong(), "it"));
      if (random.nextInt(8) == 0) {
        sim.storage.failNextWrite(WriteFault.full(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
        assertRefused(STORAGE_FULL, () -> sim.commit(changes));
      } else {
        sim.commit(changes);
      }
      if (random.nextInt(5) == 0) {
        sim.collect();
      }
    }
    sim.assertSound();
  }

  @Test
  void oldestSnapshotExpiresWhenTooMuchIsOverwritten() {
    sim.restartWith(settings -> settings.withSnapshotBytes(3_000));
    long first = sim.create(padding(2_000));
    long second = sim.create(padding(2_000));
    String older = sim.begin();
    sim.commit(set(first, "n", 1));
    assertThat(sim.read(older, first).fields()).doesNotContainKey("n");
    String newer = sim.begin();
    sim.commit(set(second, "n", 1));

    assertRefused(EXPIRED, () -> sim.read(older, first)).hasMessageContaining("3000 bytes");
    assertRefused(EXPIRED, () -> sim.read(older, second));
    assertThat(sim.read(newer, second).fields()).doesNotContainKey("n");
  }

  @Test
  void objectThatChangesOftenCostsOneImageWhichGoesWithItsSnapshot() {
    sim.restartWith(settings -> settings.withSnapshotBytes(3_000));
    long hot = sim.create(padding(2_000));
    for (int round = 0; round < 3; round++) {
      StoredObject before = sim.read(hot);
      try (Snapshot snapshot = sim.engine.snapshot()) {
        IntStream.range(0, 20).forEach(i -> sim.commit(increment(hot, "n")));
        assertThat(snapshot.read(hot)).isEqualTo(before);
      }
    }
  }

  @Test
  void visitsWhatTheRootsReachOnceAndNothingAfterClosing() {
    long shared = sim.node();
    long left = sim.root("left", shared, shared);
    long right = sim.root("right", shared, left);
    sim.node(shared);
    Snapshot snapshot = sim.engine.snapshot();
    assertThat(reachable(snapshot))
        .extracting(StoredObject::id)
        .containsExactly(shared, left, right);
    snapshot.close();
    assertRefused(EXPIRED, () -> snapshot.read(shared));
  }

  private static List<StoredObject> reachable(Snapshot snapshot) {
    List<StoredObject> objects = new ArrayList<>();
    snapshot.forEachReachable(objects::add);
    objects.sort(Comparator.comparingLong(StoredObject::id));
    return objects;
  }
}
