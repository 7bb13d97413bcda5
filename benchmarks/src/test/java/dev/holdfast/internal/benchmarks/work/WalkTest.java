package dev.holdfast.internal.benchmarks.work;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WalkTest {
  private static final class Item {
    long number;
    String text;
    Item left;
    Item right;
  }

  private final List<Item> made = new ArrayList<>();

  @ParameterizedTest
  @EnumSource
  void everyCommitLeavesAllObjectsReachableAndTheWalkVisitsEachOnce(Shape shape) {
    Blueprint blueprint = new Blueprint(shape, 1_002, 2);
    List<Item> visited = new ArrayList<>();

    long checksum = walk(blueprint, assemble(blueprint), visited);

    assertThat(checksum).isEqualTo(Walk.expected(blueprint));
    assertThat(visited).hasSize(1_002).doesNotHaveDuplicates();
    assertThat(visited).allMatch(item -> item.text.matches("[ -~]{72}"));
  }

  @ParameterizedTest
  @EnumSource
  void checksumNoticesAChangedFieldAndALostOrMisledReference(Shape shape) {
    Blueprint blueprint = Blueprint.of(shape, 100);
    List<Consumer<Item>> damages =
        List.of(
            item -> item.number++,
            item -> item.text = "other",
            item -> item.left = null,
            item -> item.left = item.right = item);
    for (Consumer<Item> damage : damages) {
      List<Item> heads = assemble(blueprint);
      damage.accept(heads.get(0));

      assertThat(walk(blueprint, heads, new ArrayList<>())).isNotEqualTo(Walk.expected(blueprint));
    }
  }

  private List<Item> assemble(Blueprint blueprint) {
    made.clear();
    Assembly<Item> assembly =
        new Assembly<>(
            blueprint,
            new Assembly.Maker<>() {
              @Override
              public Item make(long number, String text) {
                Item item = new Item();
                item.number = number;
                item.text = text;
                made.add(item);
                return item;
              }

              @Override
              public void link(Item item, Item left, Item right) {
                item.left = left;
                item.right = right;
              }
            });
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
        Stream.of(item.left, item.right).filter(Objects::nonNull).forEach(waiting::push);
      }
    }
    return reached;
  }

  private static long walk(Blueprint blueprint, List<Item> heads, List<Item> visited) {
    return Walk.over(
        blueprint,
        heads,
        (item, walk) -> {
          visited.add(item);
          walk.visit(item.number, item.text, item.left, item.right);
        });
  }
}
