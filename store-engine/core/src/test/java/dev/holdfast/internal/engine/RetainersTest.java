package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class RetainersTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long leaf = sim.node();
  private final long child = sim.node(leaf);

  @Test
  void givesAShortestPathFromARoot() {
    sim.root("far", sim.node(child));
    long near = sim.root("near", sim.node(child), child);
    sim.commit(point(leaf, near));
    assertRetained(Holder.Kind.ROOT, "near", near, child, leaf);
  }

  @Test
  void namesAReplicaThatIsNearerThanAnyRoot() {
    sim.root("far", child);
    String replica = sim.replica();
    sim.report(replica, 0, child);
    assertRetained(Holder.Kind.REPLICA, replica, child, leaf);
  }

  @Test
  void prefersARootThatIsAsNearAsAReplica() {
    sim.report(sim.replica(), 0, child);
    sim.commit(change().root("child", Value.ref(child)));
    assertRetained(Holder.Kind.ROOT, "child", child, leaf);
  }

  @Test
  void namesTheTransactionWhoseSnapshotNeedsIt() {
    long parent = sim.root("parent", child);
    String transaction = sim.begin();
    sim.commit(point(parent));
    assertRetained(Holder.Kind.TRANSACTION, transaction, child, leaf);
  }

  @Test
  void namesTheTransactionThatStagedAReferenceToIt() {
    String transaction = sim.begin();
    sim.stage(transaction, change().create("it", "Node", refs(child)));
    assertRetained(Holder.Kind.TRANSACTION, transaction, child, leaf);
  }

  @Test
  void namesAReplicaThatMayHoldItUntilItReportsAfterARestart() {
    String replica = sim.replica();
    sim.send(replica, leaf);
    sim.crash();
    assertRetained(Holder.Kind.REPLICA, replica, leaf);
    sim.commit(change().root("child", Value.ref(child)));
    assertRetained(Holder.Kind.ROOT, "child", child, leaf);
  }

  @Test
  void garbageIsNotAliveAndAskingDoesNotKeepIt() {
    sim.commit(point(leaf, child));
    assertThat(sim.engine.retainers(leaf)).isEqualTo(new Retainers(null, List.of()));
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
    assertRefused(NOT_FOUND, () -> sim.engine.retainers(leaf));
    assertRefused(NOT_FOUND, () -> sim.engine.retainers(-1));
  }

  @Test
  void rootsObjectIsAlwaysAlive() {
    assertThat(sim.engine.retainers(0).alive()).isTrue();
  }

  @Test
  void followsAVeryLongChainWithoutRecursion() {
    int length = 30_000;
    ChangeSet.Builder chain = change().root("head", Value.newRef("n0"));
    for (int i = 0; i < length; i++) {
      chain.create("n" + i, "Link", i == length - 1 ? refs(leaf) : refs("n" + (i + 1)));
    }
    long head = sim.commit(chain).ids().get("n0");
    assertThat(sim.engine.retainers(leaf).path())
        .hasSize(length + 1)
        .startsWith(head)
        .endsWith(leaf);
  }

  @Test
  void answersFromOneSnapshotWhileThePathIsCutAndCollected() {
    long parent = sim.root("parent", child);
    AtomicBoolean interfered = new AtomicBoolean();
    sim.storage.beforeRead(
        () -> {
          if (!interfered.getAndSet(true)) {
            sim.commit(change().root("parent", Value.NULL).update(point(child)));
            sim.collect();
          }
        });
    assertRetained(Holder.Kind.ROOT, "parent", parent, child, leaf);
    assertThat(sim.collect().reclaimed()).isEqualTo(3);
  }

  @Test
  void unreadableRecordIsAnErrorAndNotADeadEnd() {
    sim.root("parent", child);
    sim.storage.corruptRecord(child);
    assertRefused(CORRUPT, () -> sim.engine.retainers(leaf));
  }

  private void assertRetained(Holder.Kind kind, String name, Long... path) {
    Holder holder =
        kind == Holder.Kind.REPLICA
            ? new Holder(kind, sim.engine.replicas().get(0).settings().name(), name)
            : new Holder(kind, name);
    assertThat(sim.engine.retainers(leaf)).isEqualTo(new Retainers(holder, List.of(path)));
  }
}
