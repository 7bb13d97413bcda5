package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.collections.CollectionNode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What operations cost, in records. {@code -Dholdfast.entries=1000000} tries a million. */
class LargeCollectionTest {
  private static final int ENTRIES = Integer.getInteger("holdfast.entries", 100_000);
  private static final int LEVELS =
      (int) Math.ceil(Math.log(ENTRIES) / Math.log(CollectionNode.CAPACITY));
  private static final Options ONE_BY_ONE = Options.defaults().withFetchPlan(FetchPlan.one());

  @Persistent
  static class Large {
    final PersistentMap<Integer, String> map = new PersistentMap<>();
    final PersistentList<Integer> list = new PersistentList<>();
    final PersistentSet<Integer> set = new PersistentSet<>();
  }

  private static CountedStore stored;

  @BeforeAll
  static void fill() {
    Large large = new Large();
    for (int i = 0; i < ENTRIES; i++) {
      large.map.put(2 * i, "value");
      large.list.add(i);
      large.set.add(i);
    }
    stored = new CountedStore();
    stored.store.write(ws -> ws.setRoot("large", large));
  }

  @AfterAll
  static void close() {
    stored.close();
  }

  @Test
  void anInsertOrRemovalReadsAndWritesOnePathOfTheTree() {
    Map<String, Consumer<Large>> changes = new LinkedHashMap<>();
    changes.put("map.put", large -> large.map.put(ENTRIES + 1, "new"));
    changes.put("map.remove", large -> large.map.remove(ENTRIES + 1));
    changes.put("list.add", large -> large.list.add(ENTRIES / 2, -1));
    changes.put("list.remove", large -> large.list.remove(ENTRIES / 2));
    changes.put("set.add", large -> large.set.add(-1));
    changes.put("set.remove", large -> large.set.remove(-1));
    changes.forEach(
        (name, change) -> {
          stored.reopen(ONE_BY_ONE);
          stored.store.write(ws -> change.accept(ws.root("large", Large.class)));
          System.out.printf(
              "%s of %d: %d fetched, %d written%n",
              name, ENTRIES, stored.fetched.size(), stored.written.get());
          // Besides the path: the roots, the owner, the collection, and a neighbour.
          assertThat(stored.fetched.size()).as(name).isBetween(LEVELS, LEVELS + 5);
          assertThat(stored.written.get()).as(name).isBetween(LEVELS, 2 * LEVELS + 1);
        });
  }

  @Test
  void prefetchingAddsOnlyAFewRecordsToEachLevel() {
    stored.reopen();
    stored.store.write(ws -> ws.root("large", Large.class).map.put(ENTRIES / 2 + 1, "new"));
    System.out.printf("map.put with prefetching: %d fetched%n", stored.fetched.size());
    assertThat(stored.fetched.size()).isLessThan(32 + 10 * (LEVELS + 3));
    stored.store.write(ws -> ws.root("large", Large.class).map.remove(ENTRIES / 2 + 1));
  }

  @Test
  void replacingAValueWritesItsLeafAlone() {
    stored.reopen();
    stored.store.write(ws -> ws.root("large", Large.class).map.put(10, "other"));
    assertThat(stored.written).hasValue(1);
  }

  @Test
  void anIterationFetchesOnlyAsFarAsItGets() {
    stored.reopen(ONE_BY_ONE);
    List<Integer> keys =
        stored.store.read(
            ws ->
                ws.root("large", Large.class).map.tailMap(5_001).keySet().stream()
                    .limit(2)
                    .toList());
    assertThat(keys).containsExactly(5_002, 5_004);
    assertThat(stored.fetched.size()).isLessThanOrEqualTo(LEVELS + 4);
  }

  @Test
  void aWholeIterationFetchesManyLeavesAtATime() {
    stored.reopen();
    long sum =
        stored.store.read(
            ws -> ws.root("large", Large.class).list.stream().mapToLong(it -> it).sum());
    assertThat(sum).isEqualTo((long) ENTRIES * (ENTRIES - 1) / 2);
    assertThat(stored.fetches.get()).isLessThan(ENTRIES / CollectionNode.CAPACITY / 10);
  }
}
