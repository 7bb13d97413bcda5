package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.ids;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a fetch leaves out when it is asked to. */
class OmissionTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();
  private final long leaf = sim.node();
  private final long shared = sim.node(leaf);
  private final long left = sim.node(shared);
  private final long right = sim.node(shared);

  private FetchRequest onlyNew(String transaction, long id) {
    return FetchRequest.of(id)
        .withDepth(FetchRequest.ALL)
        .withTransaction(transaction)
        .withOmit(Set.of(FetchRequest.Omission.SENT));
  }

  @Test
  void whatATransactionWasSentComesAgainOnlyIfItIsNamed() {
    String transaction = sim.begin();
    assertThat(ids(sim.engine.fetch(onlyNew(transaction, left))))
        .containsExactly(left, shared, leaf);
    Graph second = sim.engine.fetch(onlyNew(transaction, right));
    assertThat(ids(second)).containsExactly(right);
    assertThat(second.frontier()).isEmpty();
    assertThat(ids(sim.engine.fetch(onlyNew(transaction, shared)))).containsExactly(shared);
    assertThat(ids(sim.engine.fetch(onlyNew(sim.begin(), right))))
        .containsExactly(right, shared, leaf);
  }

  @Test
  void theFrontierDoesNotCountAsSent() {
    String transaction = sim.begin();
    sim.engine.fetch(onlyNew(transaction, left).withLimit(1));
    assertThat(ids(sim.engine.fetch(onlyNew(transaction, right))))
        .containsExactly(right, shared, leaf);
  }

  @Test
  void aReplicaHoldsWhatWasOmittedAsItDoesTheFrontier() {
    String transaction = sim.begin();
    sim.engine.fetch(onlyNew(transaction, shared));
    sim.engine.fetch(onlyNew(transaction, right).withReplica(sim.replica()));
    sim.engine.rollback(transaction);
    sim.commit(Changes.point(right));
    sim.collect();
    sim.assertStoresOnly(leaf, shared, right);
  }

  @Test
  void aFrontierWithoutTypesCostsNoRead() {
    FetchRequest request = FetchRequest.of(left).withOmit(Set.of(FetchRequest.Omission.TYPES));
    assertThat(
            sim.recordsReadBy(
                () ->
                    assertThat(sim.engine.fetch(request).frontier())
                        .containsExactly(new Graph.Edge(shared, ""))))
        .isEqualTo(1);
  }

  @Test
  void noObjectFollowsTheOneThatReachesTheLimitInBytes() {
    long large = sim.create(Changes.padding(1_000));
    Graph graph =
        sim.engine.fetch(FetchRequest.of(List.of(left, large, right)).withLimitBytes(1_000));
    assertThat(ids(graph)).containsExactly(left, large);
    assertThat(graph.frontier()).extracting(Graph.Edge::id).containsExactly(shared, right);
  }
}
