package dev.holdfast.internal.engine.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class AlignmentTest {
  @Test
  void anElementIsCertainExactlyIfAllLongestMatchingsAgreeOnIt() {
    Random random = new Random(1);
    for (int round = 0; round < 5_000; round++) {
      List<Value> from = randomList(random);
      List<Value> to = randomList(random);
      List<Map<Integer, Integer>> all = new ArrayList<>();
      addMatchings(from, to, 0, 0, new HashMap<>(), all);
      int longest = all.stream().mapToInt(Map::size).max().orElseThrow();
      all.removeIf(matching -> matching.size() < longest);

      Alignment alignment = Alignment.of(from, to);

      Map<Integer, Integer> found = new HashMap<>();
      for (int i = 0; i < from.size(); i++) {
        int index = i;
        boolean isCertain =
            all.stream()
                .allMatch(
                    it -> it.containsKey(index) && it.get(index).equals(all.get(0).get(index)));
        assertThat(alignment.isCertain(i)).as("%d of %s in %s", i, from, to).isEqualTo(isCertain);
        if (alignment.matchOf(i) >= 0) {
          found.put(i, alignment.matchOf(i));
        }
      }
      assertThat(all).contains(found);
    }
  }

  @Test
  void aLongListInAnotherOrderHasNone() {
    List<Value> from = LongStream.range(0, 5_000).mapToObj(Value::of).toList();
    List<Value> to = new ArrayList<>(from);
    Collections.reverse(to);
    assertThat(Alignment.of(from, to)).isNull();
  }

  private static List<Value> randomList(Random random) {
    return random.longs(random.nextInt(8), 0, 4).mapToObj(Value::of).toList();
  }

  private static void addMatchings(
      List<Value> from,
      List<Value> to,
      int i,
      int start,
      Map<Integer, Integer> soFar,
      List<Map<Integer, Integer>> all) {
    if (i == from.size()) {
      all.add(Map.copyOf(soFar));
      return;
    }
    addMatchings(from, to, i + 1, start, soFar, all);
    for (int j = start; j < to.size(); j++) {
      if (from.get(i).equals(to.get(j))) {
        soFar.put(i, j);
        addMatchings(from, to, i + 1, j + 1, soFar, all);
        soFar.remove(i);
      }
    }
  }
}
