package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A commit that must not be merged arrives just if its calls would have had the same results after
 * the other side's commit. The model runs them again on the JDK's collections.
 */
@Timeout(120)
class ForbiddenMergeModelTest {
  private static final int SEEDS = Integer.getInteger("holdfast.seeds", 100);

  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Ledgers {
    final PersistentMap<Integer, Integer> map = new PersistentMap<>(null, 4);
    final PersistentSet<Integer> set = new PersistentSet<>(4);
    final PersistentList<Integer> list = new PersistentList<>(4);
    final NavigableMap<Integer, Integer> plainMap = new TreeMap<>();
    final Set<Integer> plainSet = new HashSet<>();
    final List<Integer> plainList = new ArrayList<>();
    int lastSeed = -1;
  }

  /** One of each kind of collection, stored or not. */
  private record Kinds(NavigableMap<Integer, Integer> map, Set<Integer> set, List<Integer> list) {
    Kinds copy() {
      return new Kinds(new TreeMap<>(map), new HashSet<>(set), new ArrayList<>(list));
    }
  }

  private int nextValue;

  private static Ledgers ledgers(Workspace ws) {
    return ws.root("ledgers", Ledgers.class);
  }

  @Test
  void persistentCollectionsConflictJustWhereAResultWouldDiffer() {
    check(ws -> new Kinds(ledgers(ws).map, ledgers(ws).set, ledgers(ws).list), 19);
  }

  @Test
  void plainCollectionsConflictJustWhereAResultWouldDiffer() {
    check(ws -> new Kinds(ledgers(ws).plainMap, ledgers(ws).plainSet, ledgers(ws).plainList), 12);
  }

  private void check(Function<Workspace, Kinds> stored, int sorts) {
    office.write(ws -> ws.setRoot("ledgers", new Ledgers()));
    Office.Laptop laptop = office.laptopAwayWith(ForbiddenMergeModelTest::ledgers, MANUAL);
    int arrived = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      office.write(ws -> refill(stored.apply(ws), random));
      laptop.reconnect();
      List<Function<Kinds, Object>> mine =
          Stream.generate(() -> call(random, sorts)).limit(4).toList();
      List<Object> seen = new ArrayList<>();
      int number = seed;
      laptop.store.write(
          ws -> {
            mine.forEach(call -> seen.add(call.apply(stored.apply(ws))));
            ledgers(ws).lastSeed = number;
            ws.forbidMerging();
          });
      office.write(
          ws ->
              Stream.generate(() -> call(random, 8))
                  .limit(8)
                  .forEach(call -> call.apply(stored.apply(ws))));
      Kinds theirs = office.read(ws -> stored.apply(ws).copy());
      Kinds both = theirs.copy();
      boolean arrives = mine.stream().map(call -> call.apply(both)).toList().equals(seen);
      laptop.reconnect();
      assertThat(laptop.store.setAside())
          .as("seed %d", seed)
          .hasSize(arrives ? 0 : 1)
          .allSatisfy(commit -> assertThat(commit.conflicts()).isNotEmpty());
      assertThat(office.<Kinds>read(ws -> stored.apply(ws).copy()))
          .as("seed %d", seed)
          .isEqualTo(arrives ? both : theirs);
      laptop.store.setAside().forEach(commit -> laptop.store.discard(commit.number()));
      arrived += arrives ? 1 : 0;
    }
    assertThat(arrived).isBetween(SEEDS / 10, SEEDS * 9 / 10);
  }

  private void refill(Kinds kinds, Random random) {
    while (kinds.list().size() < 45) {
      kinds.list().add(nextValue++);
    }
    while (kinds.map().size() < 20) {
      kinds.map().put(random.nextInt(60), nextValue++);
    }
  }

  /**
   * Draws one of the first sorts of call. The first eight make changes, and twelve name one part.
   */
  private Function<Kinds, Object> call(Random random, int sorts) {
    int key = random.nextInt(60);
    int index = key / 2;
    int value = nextValue++;
    return switch (random.nextInt(sorts)) {
      case 0 -> it -> it.map().put(key, value);
      case 1 -> it -> it.map().remove(key);
      case 2 -> it -> it.set().add(key);
      case 3 -> it -> it.set().remove(key);
      case 4 -> it -> it.list().add(value);
      case 5, 6 -> it -> it.list().set(index, value);
      case 7 -> it -> it.list().remove(index);
      case 8 -> it -> it.map().get(key);
      case 9 -> it -> it.set().contains(key);
      case 10 -> it -> it.list().get(index);
      case 11 ->
          it ->
              List.<Supplier<Integer>>of(it.map()::size, it.set()::size, it.list()::size)
                  .get(key % 3)
                  .get();
      case 12 -> it -> key % 2 == 0 ? it.map().floorEntry(key) : it.map().higherEntry(key);
      case 13 ->
          it -> key % 2 == 0 ? it.map().pollFirstEntry() : it.map().headMap(key, false).lastEntry();
      case 14 -> it -> it.map().subMap(key, key + 9).size();
      case 15 -> it -> first(it.map().subMap(key, false, key + 9, true).entrySet(), 3);
      case 16 -> it -> first(it.map().descendingMap().tailMap(key).entrySet(), 3);
      case 17 -> it -> first(it.list(), index / 4);
      default -> it -> Set.copyOf(first(it.set(), Integer.MAX_VALUE));
    };
  }

  private static List<String> first(Iterable<?> items, int most) {
    List<String> texts = new ArrayList<>();
    for (Iterator<?> each = items.iterator(); texts.size() < most && each.hasNext(); ) {
      texts.add(each.next().toString());
    }
    return texts;
  }
}
