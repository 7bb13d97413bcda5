package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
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
  static class TopicHandbook {
    String title = "";
  }

  record Topic(String name, TopicHandbook manual) implements Comparable<Topic> {
    @Override
    public int compareTo(Topic other) {
      return name.compareTo(other.name);
    }
  }

  /** Puts the urgent racks first. */
  @Persistent
  static class UrgentFirst implements Comparator<NumberedRack> {
    final PersistentSet<NumberedRack> urgent = new PersistentSet<>();

    @Override
    public int compare(NumberedRack one, NumberedRack other) {
      int order = Boolean.compare(urgent.contains(other), urgent.contains(one));
      return order != 0 ? order : one.compareTo(other);
    }
  }

  @Persistent
  static class RackDepot {
    final UrgentFirst urgency = new UrgentFirst();
    final PersistentMap<NumberedRack, String> byUrgency = new PersistentMap<>(urgency);
    final PersistentMap<Topic, String> byTopic = new PersistentMap<>();
    final Ranking ranking = new Ranking();
    final PersistentMap<NumberedRack, String> byRack = new PersistentMap<>(null, 2);
    final PersistentMap<String, String> byRank = new PersistentMap<>(ranking, 2);
  }

  private static RackDepot depot(Workspace ws) {
    return ws.root("depot", RackDepot.class);
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          RackDepot depot = new RackDepot();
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

  @Test
  void aComparatorMayLookItsKeysUpInAPersistentSet() {
    office.write(
        ws -> {
          depot(ws).urgency.urgent.add(depot(ws).byRack.lastKey());
          depot(ws).byUrgency.put(depot(ws).byRack.firstKey(), "base");
        });
    Office.Laptop laptop = office.laptopAwayWith(OrderedMergeTest::depot, Office.MANUAL);
    laptop.store.write(ws -> depot(ws).byUrgency.put(depot(ws).byRack.lastKey(), "urgent"));
    office.write(ws -> depot(ws).byUrgency.put(new NumberedRack(15), "theirs"));
    laptop.reconnect();

    List<String> merged = office.read(ws -> List.copyOf(depot(ws).byUrgency.values()));
    assertThat(merged).containsExactly("urgent", "base", "theirs");
  }

  @Test
  void aKeyMayReferIntoAPeer() {
    office.write(ws -> depot(ws).byTopic.put(new Topic("m", new TopicHandbook()), "base"));
    long leaf = refIn(refIn(refIn(0, "depot"), "byTopic"), "root");
    Value keys =
        FieldDeltas.mapReferences(fieldOf(leaf, "keys"), ref -> new Value.PeerRef("far", 7));
    office.server.parts().stubs().connect(stubs -> {});
    office.server.commit(
        ChangeSet.builder()
            .update(Update.of(leaf, Condition.ALWAYS).withSet("keys", keys))
            .build());
    Office.Laptop laptop = office.laptopAwayWith(OrderedMergeTest::depot, Office.MANUAL);
    laptop.store.write(ws -> depot(ws).byTopic.put(new Topic("z", null), "mine"));
    office.write(ws -> depot(ws).byTopic.put(new Topic("a", null), "theirs"));
    laptop.reconnect();

    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(fieldOf(leaf, "values"))
        .isEqualTo(Value.array(Value.of("theirs"), Value.of("base"), Value.of("mine")));
  }

  @Test
  void aResolversValueThatTheProgramCannotLoadSetsTheCommitAside() {
    Value unknown = new Value.Tagged("NoSuchClass", Value.of("x"));
    Office.Laptop laptop =
        office.laptopAwayWith(
            OrderedMergeTest::depot,
            Office.MANUAL.withResolver(conflict -> Resolver.Resolution.of(unknown)));
    laptop.store.write(ws -> depot(ws).byRank.put("bronze", "mine"));
    office.write(ws -> depot(ws).byRank.put("bronze", "theirs"));
    laptop.reconnect();

    assertThat(laptop.store.setAside())
        .singleElement()
        .satisfies(it -> assertThat(it.detail()).contains("NoSuchClass"));
    assertThat(office.<String>read(ws -> depot(ws).byRank.get("bronze"))).isEqualTo("theirs");
  }

  private Value fieldOf(long id, String name) {
    return office.server.fetch(FetchRequest.of(id)).objects().get(0).fields().get(name);
  }

  private long refIn(long id, String name) {
    return ((Value.Ref) fieldOf(id, name)).id();
  }
}
