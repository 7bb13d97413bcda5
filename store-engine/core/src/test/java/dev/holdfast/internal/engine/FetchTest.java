package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ids;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.REFS;
import static dev.holdfast.internal.store.error.ErrorCode.NOT_FOUND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The graph: top has left and right; both have shared; shared has leaf; leaf has top. */
class FetchTest {
  private static final long TOP = 1;
  private static final long LEAF = 2;
  private static final long RIGHT = 3;
  private static final long LEFT = 4;
  private static final long SHARED = 5;

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final FetchRequest all = FetchRequest.of(TOP).withDepth(FetchRequest.ALL);

  @BeforeEach
  void createGraph() {
    Map<String, Value> sides = new TreeMap<>();
    sides.put("left", new Value.Struct(refs("left")));
    sides.put("right", Value.newRef("right"));
    sim.commit(
        change()
            .create("top", "Top", sides)
            .create("leaf", "Leaf", refs("top"))
            .create("right", "Right", refs("shared"))
            .create("left", "Left", refs("shared"))
            .create("shared", "Shared", refs("leaf")));
  }

  @Test
  void oneObjectComesWithTheTypesOfItsFrontier() {
    Graph graph = sim.engine.fetch(FetchRequest.of(TOP));
    assertThat(ids(graph)).containsExactly(TOP);
    assertThat(graph.frontier())
        .containsExactlyInAnyOrder(new Graph.Edge(LEFT, "Left"), new Graph.Edge(RIGHT, "Right"));
    assertThat(graph.seq()).isEqualTo(1);
    assertThat(graph.epoch()).isEqualTo(sim.engine.info().epoch());
  }

  @Test
  void depthCountsLevels() {
    assertFetches(all.withDepth(1), List.of(TOP, LEFT, RIGHT), SHARED);
    assertFetches(all.withDepth(2), List.of(TOP, LEFT, RIGHT, SHARED), LEAF);
  }

  @Test
  void closureIsBreadthFirstAndSendsEachObjectOnce() {
    assertFetches(all, List.of(TOP, LEFT, RIGHT, SHARED, LEAF));
  }

  @Test
  void limitLeavesTheRestInTheFrontier() {
    assertFetches(all.withLimit(2), List.of(TOP, LEFT), RIGHT, SHARED);
  }

  @Test
  void followsOnlyTheNamedFieldsAndListsWhatItPassed() {
    assertFetches(all.withFollow(Set.of("left")), List.of(TOP, LEFT), RIGHT, SHARED);
    assertFetches(all.withFollow(Set.of("right", REFS)), List.of(TOP, RIGHT, SHARED, LEAF), LEFT);
    assertFetches(all.withFollow(Set.of()), List.of(TOP), LEFT, RIGHT);
  }

  @Test
  void namedObjectsComeFirstAndOnce() {
    FetchRequest request = FetchRequest.of(List.of(SHARED, RIGHT, SHARED));
    assertFetches(request.withDepth(1), List.of(SHARED, RIGHT, LEAF), TOP);
    assertFetches(request.withLimit(1), List.of(SHARED), RIGHT, LEAF);
    assertFetches(request.withIds(List.of()), List.of());
  }

  @ParameterizedTest
  @ValueSource(longs = {6, -1, Long.MAX_VALUE})
  void unknownObjectIsNotFoundEvenBeyondTheLimit(long unknown) {
    assertRefused(
            NOT_FOUND, () -> sim.engine.fetch(FetchRequest.of(List.of(TOP, unknown)).withLimit(1)))
        .hasMessageContaining("object " + unknown);
  }

  @Test
  void takesNoMoreObjectsPastTheByteBound() {
    Map<String, Value> half = padding(Limits.FETCH_BYTES / 2);
    List<Long> large = List.of(sim.create(half), sim.create(half), sim.create(half));
    assertFetches(FetchRequest.of(large), large.subList(0, 2), large.get(2));
  }

  @Test
  void frontiersLeadThroughALargeGraphPieceByPiece() {
    int size = 3_000;
    Random random = new Random(1);
    ChangeSet.Builder changes = change();
    for (int i = 0; i < size; i++) {
      Value targets =
          Value.array(Value.newRef("n" + (i + 1) % size), Value.newRef("n" + random.nextInt(size)));
      changes.create("n" + i, "Node", Map.of(REFS, targets));
    }
    Map<String, Long> created = sim.commit(changes).ids();

    Set<Long> seen = new HashSet<>();
    for (List<Long> wanted = List.of(created.get("n0")); !wanted.isEmpty(); ) {
      Graph graph = sim.engine.fetch(all.withIds(wanted).withLimit(1_500));
      seen.addAll(ids(graph));
      Set<Long> outside = new TreeSet<>(wanted);
      graph
          .objects()
          .forEach(object -> outside.addAll(Values.referencedIds(object.fields().get(REFS))));
      ids(graph).forEach(outside::remove);
      assertThat(graph.frontier().stream().map(Graph.Edge::id).sorted().toList())
          .isEqualTo(List.copyOf(outside));
      wanted = outside.stream().filter(id -> !seen.contains(id)).toList();
    }
    assertThat(seen).isEqualTo(new HashSet<>(created.values()));
  }

  private void assertFetches(FetchRequest request, List<Long> objects, Long... frontier) {
    Graph graph = sim.engine.fetch(request);
    assertThat(ids(graph)).isEqualTo(objects);
    assertThat(graph.frontier()).extracting(Graph.Edge::id).containsExactlyInAnyOrder(frontier);
  }
}
