package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ids;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.store.Value;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CollectorTablesTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long leaf = sim.node();
  private final long child = sim.node(leaf);
  private final long parent = sim.root("parent", child);

  @Test
  void cutReferenceIsARootWhileAnOlderTransactionIsOpen() {
    String transaction = sim.begin();
    sim.commit(point(parent));
    assertThat(sim.engine.collector().status().prt()).isEqualTo(1);
    assertDeferredBy(transaction);
    assertThat(sim.read(transaction, leaf).fields()).isEqualTo(refs());

    sim.engine.rollback(transaction);
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
    assertThat(sim.engine.collector().status().prt()).isZero();
  }

  @Test
  void transactionFromAfterTheCutHoldsNothingBack() {
    sim.commit(point(parent));
    sim.read(sim.begin(), parent);
    CollectionReport report = sim.collect();
    assertThat(report.reclaimed()).isEqualTo(2);
    assertThat(report.deferred()).isEmpty();
  }

  @Test
  void cutPassesToAnOlderSnapshotWhenTheNewerCloses() {
    try (Snapshot older = sim.engine.snapshot()) {
      sim.commit(set(parent, "n", 1));
      String newer = sim.begin();
      sim.commit(point(parent));
      sim.engine.rollback(newer);
      assertThat(sim.collect().deferred())
          .extracting(Holder::kind)
          .containsExactly(Holder.Kind.SNAPSHOT);
      assertThat(ids(older.fetch(FetchRequest.of(parent).withDepth(2))))
          .containsExactly(parent, child, leaf);
    }
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
  }

  @Test
  void snapshotKeepsTheUnreachableObjectThatItRead() {
    sim.commit(point(parent));
    try (Snapshot snapshot = sim.engine.snapshot()) {
      snapshot.read(child);
      assertThat(sim.collect().reclaimed()).isZero();
      assertThat(snapshot.read(leaf).id()).isEqualTo(leaf);
    }
  }

  @Test
  void stagedObjectAndWhatItRefersToOutliveCollections() {
    sim.commit(point(parent));
    String transaction = sim.begin();
    long staged = sim.stage(transaction, change().create("it", "Node", refs(child))).get("it");
    assertThat(sim.engine.collector().status().cot()).isEqualTo(2);
    assertDeferredBy(transaction);
    assertDeferredBy(transaction);

    sim.commit(transaction, change().update(point(parent, "it")));
    assertThat(sim.engine.collector().status().cot()).isZero();
    sim.collect();
    sim.assertStoresOnly(parent, staged, child, leaf);
  }

  @Test
  void blamesNobodyForHoldingWhatIsReachableAnyway() {
    sim.read(sim.begin(), child);
    sim.commit(change().update(point(parent)).root("child", Value.ref(child)));
    assertThat(sim.collect().deferred()).isEmpty();
  }

  @Test
  void fetchInProgressSurvivesACutAndACollection() {
    AtomicBoolean interfered = new AtomicBoolean();
    sim.storage.beforeRead(
        () -> {
          if (!interfered.getAndSet(true)) {
            sim.commit(change().root("parent", Value.NULL).update(point(child)));
            sim.collect();
          }
        });
    assertThat(sim.closure(0)).containsExactly(0L, parent, child, leaf);
    assertThat(sim.collect().reclaimed()).isEqualTo(3);
  }

  private void assertDeferredBy(String transaction) {
    CollectionReport report = sim.collect();
    assertThat(report.reclaimed()).isZero();
    assertThat(report.deferred()).containsExactly(new Holder(Holder.Kind.TRANSACTION, transaction));
  }
}
