package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A later version of a class declares wider numbers in its persistent collections. */
class WidenedCollectionTest {
  @Persistent("Tally")
  static class Narrow {
    Map<Integer, Integer> map = new PersistentMap<>();
    List<Float> list = new PersistentList<>(List.of(0.5f));
    Set<Short> set = new PersistentSet<>(List.of((short) 7));
    Map<String, List<Integer>> nested =
        new PersistentMap<>(Map.of("inline", List.of(1), "own", new PersistentList<>(List.of(2))));
  }

  @Persistent("Tally")
  static class Wide {
    Map<Long, BigDecimal> map;
    List<Double> list;
    Set<Long> set;
    Map<String, List<Long>> nested;
  }

  @Test
  void numbersAreReadAsTheyAreDeclaredAndCanBeFoundAndAddedTo() {
    try (CountedStore stored = new CountedStore()) {
      Narrow narrow = new Narrow();
      IntStream.range(0, 200).forEach(i -> narrow.map.put(i, i));
      stored.store.write(ws -> ws.setRoot("tally", narrow));
      stored.reopen();

      stored.store.write(ws -> ws.root("tally", Wide.class).map.put(1L << 40, BigDecimal.TEN));
      stored.reopen();

      Wide wide = stored.store.read(ws -> ws.root("tally", Wide.class));
      assertThat(wide.map.get(150L)).isEqualTo(BigDecimal.valueOf(150));
      assertThat(wide.map.keySet()).hasSize(201).hasOnlyElementsOfType(Long.class);
      assertThat(wide.list).containsExactly(0.5);
      assertThat(wide.set.contains(7L)).isTrue();
      assertThat(wide.nested.values()).containsExactly(List.of(1L), List.of(2L));
    }
  }
}
