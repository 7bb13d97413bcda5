package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A merge places keys by the program's own order, which may read other stored objects. */
@Timeout(120)
class OrderedMergeTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class NumberedRack implements Comparable<NumberedRack> {
    final int[] place;

    NumberedRack(int place) {
      this.place = new int[] {place};
    }

    @Override
    public int compareTo(NumberedRack other) {
      return Integer.compare(place[0], other.place[0]);
    }
  }

  @Persistent
  static class Ranking implements Comparator<String> {
    final PersistentList<String> names = new PersistentList<>(2);

    @Override
    public int compare(String one, String other) {
      return Integer.compare(names.indexOf(one), names.indexOf(other));
    }
  }

  @Persistent
  static class Depot {
    final Ranking ranking = new Ranking();
    final PersistentMap<NumberedRack, String> byRack = new PersistentMap<>(null, 2);
    final PersistentMap<String, String> byRank = new PersistentMap<>(ranking, 2);
  }

  private static Depot depot(Workspace ws) {
    return ws.root("depot", Depot.class);
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          Depot depot = new Depot();
          depot.ranking.names.addAll(List.of("gold", "silver", "bronze", "tin", "lead"));
          depot.byRank.put("bronze", "base");
          IntStream.of(10, 20, 30, 40)
              .forEach(place -> depot.byRack.put(new NumberedRack(place), "base"));
          ws.setRoot("depot", depot);
        });
  }

  @Test
  void keysThatArePersistentObjectsAreComparedByTheirFields() {
    Office.Laptop laptop = office.laptopAwayWith(OrderedMergeTest::depot, Office.MANUAL);
    laptop.store.write(
        ws -> {
          IntStream.of(25, 5)
              .forEach(place -> depot(ws).byRack.put(new NumberedRack(place), "mine"));
          depot(ws).byRack.remove(new NumberedRack(40));
        });
    office.write(
        ws ->
            IntStream.of(24, 26, 45)
                .forEach(place -> depot(ws).byRack.put(new NumberedRack(place), "theirs")));
    laptop.reconnect();

    Function<Workspace, List<Integer>> places =
        ws -> depot(ws).byRack.keySet().stream().map(rack -> rack.place[0]).toList();
    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(office.read(places))
        .containsExactly(5, 10, 20, 24, 25, 26, 30, 45)
        .isEqualTo(laptop.store.read(places));
  }

  @Test
  void aPersistentComparatorMayReadAPersistentCollection() {
    Office.Laptop laptop = office.laptopAwayWith(OrderedMergeTest::depot, Office.MANUAL);
    laptop.store.write(ws -> depot(ws).byRank.putAll(Map.of("lead", "mine", "silver", "mine")));
    office.write(ws -> depot(ws).byRank.putAll(Map.of("tin", "theirs", "gold", "theirs")));
    laptop.reconnect();

    Function<Workspace, List<String>> names = ws -> List.copyOf(depot(ws).byRank.keySet());
    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(office.read(names))
        .containsExactly("gold", "silver", "bronze", "tin", "lead")
        .isEqualTo(laptop.store.read(names));
  }
}
