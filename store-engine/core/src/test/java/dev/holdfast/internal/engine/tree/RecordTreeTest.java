package dev.holdfast.internal.engine.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The B-tree on plain records in a real engine, without any class of a program. */
class RecordTreeTest {
  private final Engine engine =
      Engine.open(new SimulatedStorage(), ServiceInfo.DEFAULT_PARTITION_SIZE);
  private final Map<String, Long> ids =
      engine
          .commit(
              ChangeSet.builder()
                  .create("list", "holdfast.List", Map.of("root", Value.newRef("root")))
                  .create(
                      "root",
                      RecordNode.TYPE,
                      Map.of("owner", Value.newRef("list"), "capacity", Value.of(3)))
                  .root("list", Value.newRef("list"))
                  .build())
          .ids();

  @AfterEach
  void close() {
    try (engine) {
      assertThat(engine.verify().problems()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void committedChangesEqualThoseToAPlainList(long seed) {
    Random random = new Random(seed);
    List<Value> model = new ArrayList<>();
    for (int round = 0; round < 60; round++) {
      RecordTree nodes = nodes();
      BTree<RecordNode, Value> tree = listIn(nodes);
      for (int edit = random.nextInt(20); edit > 0; edit--) {
        Value value = Value.of(random.nextLong());
        // The list grows for half of the rounds, and then shrinks.
        if (model.isEmpty() || random.nextInt(10) < (round < 30 ? 7 : 2)) {
          int position = random.nextInt(model.size() + 1);
          model.add(position, value);
          tree.insert(position, null, value);
        } else if (random.nextInt(4) == 0) {
          int position = random.nextInt(model.size());
          assertThat(tree.set(position, value)).isEqualTo(model.set(position, value));
        } else {
          int position = random.nextInt(model.size());
          model.remove(position);
          tree.remove(position);
        }
      }
      engine.commit(nodes.changes());
      BTree<RecordNode, Value> stored = listIn(nodes());
      assertThat(IntStream.range(0, stored.size()).mapToObj(stored::value).toList())
          .isEqualTo(model);
    }
  }

  @Test
  void aNewValueWritesOneLeafAndReadingWritesNothing() {
    RecordTree filled = nodes();
    IntStream.range(0, 30).forEach(i -> listIn(filled).insert(i, null, Value.of(i)));
    engine.commit(filled.changes());

    RecordTree nodes = nodes();
    assertThat(listIn(nodes).value(17)).isEqualTo(Value.of(17));
    assertThat(nodes.changes()).isEqualTo(ChangeSet.EMPTY);
    listIn(nodes).set(17, Value.of("new"));
    assertThat(nodes.changes().update())
        .singleElement()
        .satisfies(it -> assertThat(it.set()).containsOnlyKeys("values"));
  }

  @Test
  void aMissingNodeIsRefused() {
    RecordTree nodes = new RecordTree(id -> id == ids.get("root") ? null : find(id), new Random(0));
    assertThatThrownBy(listIn(nodes)::size).isInstanceOf(RecordTree.UnusableException.class);
  }

  private RecordTree nodes() {
    return new RecordTree(this::find, new Random(0));
  }

  private StoredObject find(long id) {
    return engine.fetch(FetchRequest.of(id)).objects().get(0);
  }

  private BTree<RecordNode, Value> listIn(RecordTree nodes) {
    return new BTree<>(nodes.rootOf(ids.get("list")), BTree.Entries.VALUES);
  }
}
