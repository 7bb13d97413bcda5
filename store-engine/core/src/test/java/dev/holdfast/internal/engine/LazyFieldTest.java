package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ids;
import static dev.holdfast.internal.engine.Changes.padding;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LazyFieldTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private long far;
  private long near;
  private long owner;

  @BeforeEach
  void createGraph() {
    far = sim.node();
    near = sim.node();
    Value lazy = new Value.Tagged(Value.Tagged.LAZY, Value.array(Value.ref(far), Value.ref(near)));
    owner = sim.create(Map.of("lazy", lazy, "plain", Value.ref(near)));
    sim.commit(change().root("owner", Value.ref(owner)));
  }

  @Test
  void aFetchNeitherFollowsNorListsNorReadsWhatOnlyALazyFieldRefersTo() {
    FetchRequest all = FetchRequest.of(owner).withDepth(FetchRequest.ALL);
    assertThat(ids(sim.engine.fetch(all))).containsExactly(owner, near);
    assertThat(ids(sim.engine.fetch(all.withFollow(Set.of("lazy"))))).containsExactly(owner);
    assertThat(sim.engine.fetch(FetchRequest.of(owner)).frontier())
        .extracting(Graph.Edge::id)
        .containsExactly(near);
    assertThat(sim.recordsReadBy(() -> sim.engine.fetch(all))).isEqualTo(2);
  }

  @Test
  void aReplicaHoldsWhatTheLazyFieldsOfItsVersionsReferTo() {
    sim.send(sim.replica(), owner);
    sim.commit(Update.of(owner, Condition.ALWAYS).withUnset("lazy"));
    sim.collect();
    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(sim.read(far).id()).isEqualTo(far);
  }

  @Test
  void readingAheadStopsAtALargeRecord() {
    ChangeSet.Builder changes = change();
    for (int i = 0; i < 10; i++) {
      changes.create("link" + i, "Link", i == 9 ? Map.of() : Changes.refs("link" + (i + 1)));
    }
    for (int i = 0; i < 10; i++) {
      changes.create("large" + i, "Large", padding(100_000));
    }
    long first = sim.commit(changes).ids().get("link0");
    assertThat(sim.recordsReadBy(() -> sim.closure(first))).isLessThanOrEqualTo(10 + 1);
  }

  @Test
  void aSnapshotVisitsWhatTheRootsReachInTheOrderOfIds() {
    List<Long> visited = new ArrayList<>();
    try (Snapshot snapshot = sim.engine.snapshot()) {
      snapshot.forEachReachable(object -> visited.add(object.id()));
    }
    assertThat(visited).containsExactly(far, near, owner);
  }
}
