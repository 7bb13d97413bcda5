package dev.holdfast.internal.benchmarks.work;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GraphWalkTest {
  private static final class Item {
    long number;
    String text;
    byte[] bytes;
    List<Item> targets;
  }

  private final List<Item> made = new ArrayList<>();
  private final List<Item> visited = new ArrayList<>();

  @ParameterizedTest
  @EnumSource
  void everyCommitLeavesAllObjectsReachableAndTheWalkVisitsEachOnce(Shape shape) {
    Blueprint blueprint = new Blueprint(shape, 10_002, 2);

    long checksum = GraphWalk.over(blueprint, assemble(blueprint), form(shape));

    assertThat(checksum).isEqualTo(GraphWalk.expected(blueprint));
    assertThat(visited).hasSize(10_002).doesNotHaveDuplicates();
    assertThat(visited).allMatch(item -> item.text.matches("[ -~]{72}"));
  }

  @ParameterizedTest
  @EnumSource
  void checksumNoticesAChangedFieldAndALostOrMisledReference(Shape shape) {
    Blueprint blueprint = Blueprint.of(shape, 100);
    List<Consumer<Item>> damages =
        List.of(
            item -> {
              item.number++;
              item.bytes[0]++;
            },
            item -> {
              item.text = "other";
              item.bytes = new byte[80];
              item.number += shape == Shape.LISTS ? 1 : 0;
            },
            item -> item.targets.set(0, null),
            item -> Collections.fill(item.targets, item));

    for (Consumer<Item> damage : damages) {
      List<Item> heads = assemble(blueprint);
      damage.accept(heads.get(0));
      assertThat(GraphWalk.over(blueprint, heads, form(shape)))
          .isNotEqualTo(GraphWalk.expected(blueprint));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"TREE", "RECURSIVE"})
  void aTreeIsWalkedInPreOrder(Shape shape) {
    Blueprint blueprint = Blueprint.of(shape, 100);

    GraphWalk.over(blueprint, assemble(blueprint), form(shape));

    assertThat(visited.stream().map(item -> item.number))
        .containsExactlyElementsOf(IntStream.range(0, 100).mapToObj(Blueprint::number).toList());
  }

  private Form<Item> form(Shape shape) {
    return new Form<>() {
      @Override
      public Item make(int index) {
        Item item = new Item();
        item.number = Blueprint.number(index);
        item.text = Blueprint.text(index);
        item.bytes = Blueprint.bytes(index);
        made.add(item);
        return item;
      }

      @Override
      public void link(Item item, List<Item> targets) {
        item.targets = new ArrayList<>(targets);
      }

      @Override
      public void read(Item item, GraphWalk<Item> walk) {
        visited.add(item);
        switch (shape.content()) {
          case TEXT -> walk.visit(item.number, item.text);
          case BYTES -> walk.visit(item.bytes);
          case LIST -> walk.visit(item.number);
        }
        item.targets.forEach(walk::follow);
      }
    };
  }

  private List<Item> assemble(Blueprint blueprint) {
    made.clear();
    Assembly<Item> assembly = new Assembly<>(blueprint, form(blueprint.shape()));
    List<Item> heads = List.of();
    for (Blueprint.Batch batch : blueprint.batches()) {
      heads = assembly.add(batch);
      assertThat(reached(heads)).isEqualTo(Set.copyOf(made));
    }
    return heads;
  }

  private static Set<Item> reached(List<Item> heads) {
    Set<Item> reached = new HashSet<>();
    Deque<Item> waiting = new ArrayDeque<>(heads);
    while (!waiting.isEmpty()) {
      Item item = waiting.pop();
      if (reached.add(item)) {
        item.targets.stream().filter(Objects::nonNull).forEach(waiting::push);
      }
    }
    return reached;
  }
}
