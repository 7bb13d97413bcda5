package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ifVersion;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.COLLECTOR;
import static dev.holdfast.internal.store.error.ErrorCode.OBJECT_GONE;
import static dev.holdfast.internal.store.error.ErrorCode.UNAVAILABLE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The failures that Amsaleg, Franklin and Gruber describe for a collector on a server. */
class ClientServerHazardsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long child = sim.node();
  private final long parent = sim.root("parent", child);

  @Test
  void rollbackOfACutFindsItsTargetAlive() {
    String transaction = sim.begin();
    sim.stage(transaction, change().update(point(parent)));
    sim.collect();
    sim.engine.rollback(transaction);
    sim.collect();
    assertThat(sim.closure(parent)).containsExactly(parent, child);
  }

  @Test
  void rollbackByTheStorageOfACutThatTheMarkerCouldSeeLosesNothing() {
    var collection = sim.startCollection();
    sim.stepUntil(() -> sim.engine.collector().status().phase() == CollectorStatus.Phase.MARKING);
    sim.scheduler.hold(COLLECTOR);
    sim.storage.failNextWrite(WriteFault.unavailable(WriteFault.Effect.APPLIED_UNTIL_RECOVERY));
    sim.storage.failRecoveries(1);
    assertRefused(UNAVAILABLE, () -> sim.commit(point(parent)));
    sim.scheduler.release(COLLECTOR);

    assertRefused(UNAVAILABLE, () -> sim.await(collection));
    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.closure(parent)).containsExactly(parent, child);
  }

  @Test
  void partialFlushOfAMoveLosesNothing() {
    long adopter = sim.root("adopter");
    String transaction = sim.begin();
    sim.stage(transaction, change().update(point(parent)));
    sim.collect();
    sim.commit(transaction, change().update(point(adopter, child)));
    sim.collect();
    assertThat(sim.closure(adopter)).containsExactly(adopter, child);
    sim.assertStoresOnly(parent, adopter, child);
  }

  @Test
  void partialFlushOfANewObjectBeforeItsParentLosesNothing() {
    String transaction = sim.begin();
    long created = sim.stage(transaction, change().create("it", "Node", refs())).get("it");
    sim.collect();
    sim.commit(transaction, change().update(point(child, "it")));
    assertThat(sim.closure(parent)).containsExactly(parent, child, created);
    sim.assertSound();
  }

  @Test
  void overwriteAfterACrashCannotHappenBecauseASweptPlaceIsNeverReused() {
    int steps =
        SimulatedEngine.forEachStep(
            (each, step) -> {
              long garbage = each.node(each.node());
              boolean pending = each.step(step, each.startCollection());
              each.scheduler.hold(COLLECTOR);
              long before = each.root("before");
              each.crash();
              long after = each.root("after");
              each.collect();
              assertThat(List.of(garbage, before, after)).isSorted().doesNotHaveDuplicates();
              each.assertStoresOnly(before, after);
              return pending;
            });
    assertThat(steps).isGreaterThan(8);
  }

  @Test
  void overwriteFromAStaleCopyDoesNotBringASweptObjectBack() {
    StoredObject copy = sim.read(child);
    sim.commit(point(parent));
    sim.collect();
    sim.crash();
    assertRefused(
        OBJECT_GONE, () -> sim.commit(ifVersion(child, copy.version()).withSet("n", Value.of(1))));
    assertRefused(OBJECT_GONE, () -> sim.commit(point(parent, child)));
    sim.assertStoresOnly(parent);
  }
}
