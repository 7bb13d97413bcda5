package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

/** The quick sets and tables of ids, against the JDK's. */
class IdTablesTest {
  private static final long[] BASES = {0, 60, 65_500, 1L << 31, IdSet.ID_LIMIT - 700};

  @Test
  void bitsAgreeWithAPlainSet() {
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      IdBits bits = new IdBits();
      Set<Long> model = new TreeSet<>();
      for (int step = 0; step < 30; step++) {
        long first = id(random);
        boolean adds = random.nextInt(3) > 0;
        for (long id = first, end = first + random.nextInt(300); id < end; id++) {
          assertThat(adds ? bits.add(id) : bits.remove(id))
              .isEqualTo(adds ? model.add(id) : model.remove(id));
        }
        long asked = id(random);
        assertThat(bits.contains(asked)).isEqualTo(model.contains(asked));
      }
      IdBits copy = new IdBits();
      copy.addAll(bits);
      assertThat(copy.toSet().toArray())
          .as("seed %d", seed)
          .isEqualTo(model.stream().mapToLong(id -> id).toArray());
    }
  }

  @Test
  void aTableAgreesWithAPlainMap() {
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      IdTable<Integer> table = new IdTable<>();
      Map<Long, Integer> model = new HashMap<>();
      for (int step = 0; step < 1_000; step++) {
        long id = id(random);
        int choice = random.nextInt(100);
        if (choice < 60) {
          assertThat(table.put(id, step)).isEqualTo(model.put(id, step));
        } else if (choice < 99) {
          table.remove(id);
          model.remove(id);
        } else {
          int divisor = 1 + random.nextInt(30);
          table.replaceAll(value -> value % divisor == 0 ? value + 1 : null);
          model.values().removeIf(value -> value % divisor != 0);
          model.replaceAll((key, value) -> value + 1);
        }
        long asked = id(random);
        assertThat(table.get(asked)).as("seed %d", seed).isEqualTo(model.get(asked));
        assertThat(table.size()).isEqualTo(model.size());
      }
      List<Integer> values = new ArrayList<>();
      table.forEach(values::add);
      assertThat(values).containsExactlyInAnyOrderElementsOf(model.values());
    }
  }

  private static long id(Random random) {
    return BASES[random.nextInt(BASES.length)] + random.nextInt(400);
  }
}
