package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A commit that must not be merged conflicts over the values that it used, and over no others. */
@Timeout(120)
class ForbiddenMergeTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Pump {
    String name;
    String note = "";
    int[] readings = {1, 2};

    Pump(String name) {
      this.name = name;
    }
  }

  @Persistent
  static class Station {
    final String name;
    List<Pump> pumps = new ArrayList<>();

    Station(String name) {
      this.name = name;
      pumps.add(new Pump(name + "0"));
      pumps.add(new Pump(name + "1"));
    }
  }

  record Roster(String lead, List<String> crew) {}

  @Persistent
  static class Waterworks {
    final Map<String, Station> stations = new HashMap<>();
    final Set<String> tags = new HashSet<>(Set.of("dry"));
    final Map<String, Integer> anyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    final Map<String, Roster> rosters = new HashMap<>();
    final Counter visits = new Counter();

    // Small nodes, so that a few edits split and merge them.
    final PersistentMap<String, Pump> byName = new PersistentMap<>(null, 4);
    final PersistentMap<String, Roster> shifts = new PersistentMap<>(null, 4);
    final PersistentList<Pump> inOrder = new PersistentList<>(4);
    final PersistentSet<Pump> active = new PersistentSet<>(4);

    String remark = "";
  }

  private Office.Laptop laptop;
  private int remarks;

  private static Waterworks works(Workspace ws) {
    return ws.root("works", Waterworks.class);
  }

  private static List<Pump> north(Waterworks works) {
    return works.stations.get("north").pumps;
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          Waterworks works = new Waterworks();
          for (String name : List.of("north", "south")) {
            works.stations.put(name, new Station(name));
            works.rosters.put(name, new Roster("Ann", new ArrayList<>(List.of("Bob"))));
            works.shifts.put(name, new Roster("Ann", new ArrayList<>(List.of("Bob"))));
          }
          for (int i = 10; i < 50; i++) {
            Pump pump = new Pump("p" + i);
            works.byName.put(pump.name, pump);
            works.inOrder.add(pump);
            works.active.add(pump);
          }
          ws.setRoot("works", works);
        });
    laptop = office.laptopAwayWith(ForbiddenMergeTest::works, MANUAL);
  }

  /** Returns the conflicts of my commit, which has arrived if there are none. */
  private List<MergeConflict> race(Consumer<Workspace> mine, Consumer<Workspace> theirs) {
    String remark = "remark " + ++remarks;
    laptop.wire.cut();
    laptop.store.write(
        ws -> {
          mine.accept(ws);
          works(ws).remark = remark;
          ws.forbidMerging();
        });
    office.write(theirs);
    laptop.reconnect();
    List<SetAsideCommit> aside = laptop.store.setAside();
    aside.forEach(commit -> assertThat(commit.conflicts()).as(commit.detail()).isNotEmpty());
    assertThat(office.<String>read(ws -> works(ws).remark).equals(remark))
        .isEqualTo(aside.isEmpty());
    aside.forEach(commit -> laptop.store.discard(commit.number()));
    return aside.stream().flatMap(commit -> commit.conflicts().stream()).toList();
  }

  private List<String> places(Consumer<Waterworks> mine, Consumer<Waterworks> theirs) {
    return race(ws -> mine.accept(works(ws)), ws -> theirs.accept(works(ws))).stream()
        .map(conflict -> conflict.type() + " " + conflict.place())
        .toList();
  }

  private static void use(Object unused) {}

  private static void addPumps(Waterworks works) {
    for (int i = 0; i < 12; i++) {
      Pump pump = new Pump("p2" + i + "x" + works.inOrder.size());
      works.byName.put(pump.name, pump);
      works.inOrder.add(pump);
      works.active.add(pump);
      works.stations.get("south").pumps.add(pump);
    }
  }

  @Test
  void aRenameMergesWithAdditionsElsewhere() {
    assertThat(places(works -> works.byName.get("p20").name = "a", ForbiddenMergeTest::addPumps))
        .isEmpty();
    assertThat(places(works -> works.inOrder.get(11).name = "b", ForbiddenMergeTest::addPumps))
        .isEmpty();
    assertThat(places(works -> north(works).get(0).name = "c", ForbiddenMergeTest::addPumps))
        .isEmpty();
    assertThat(
            places(
                works -> works.active.remove(works.inOrder.get(12)), ForbiddenMergeTest::addPumps))
        .isEmpty();
    assertThat(
            office.<List<Object>>read(
                ws ->
                    List.of(
                        works(ws).inOrder.get(10).name,
                        works(ws).inOrder.get(11).name,
                        north(works(ws)).get(0).name,
                        works(ws).active.size())))
        .containsExactly("a", "b", "c", 40 + 4 * 12 - 1);
  }

  @Test
  void aConflictNamesTheCollectionTheKeyAndBothValues() {
    List<Long> ids =
        office.read(
            ws ->
                Stream.of(
                        works(ws).byName, works(ws).byName.get("p20"), works(ws).byName.get("p21"))
                    .map(it -> ws.idOf(it).orElseThrow())
                    .toList());
    assertThat(
            race(
                ws -> works(ws).byName.get("p20").name = "mine",
                ws -> works(ws).byName.put("p20", works(ws).byName.get("p21"))))
        .extracting(
            MergeConflict::id,
            MergeConflict::type,
            MergeConflict::place,
            MergeConflict::base,
            MergeConflict::theirs)
        .containsExactly(
            tuple(
                ids.get(0),
                "holdfast.Map",
                "[\"p20\"]",
                Value.ref(ids.get(1)),
                Value.ref(ids.get(2))));
  }

  @Test
  void onlyTheFieldsThatWereReadOrAssignedCount() {
    assertThat(
            places(works -> use(north(works).get(0).name), works -> north(works).get(0).note = "a"))
        .isEmpty();
    assertThat(
            places(works -> use(north(works).get(0).note), works -> north(works).get(0).note = "b"))
        .containsExactly("Pump note");
    assertThat(
            places(
                works -> north(works).get(0).note = "b", works -> north(works).get(0).note = "c"))
        .containsExactly("Pump note");
    assertThat(
            places(
                works -> Holdfast.fill(north(works).get(0)),
                works -> north(works).get(0).note = "d"))
        .containsExactly("Pump note");
  }

  @Test
  void anElementOfAnArrayThatWasLoadedEarlierCounts() {
    laptop.store.read(ws -> north(works(ws)).get(0).readings[0]);
    assertThat(
            places(
                works -> {
                  Pump pump = north(works).get(0);
                  use(pump.name);
                  use(pump.readings[0]);
                },
                works -> north(works).get(0).readings[0]++))
        .containsExactly("Pump readings");
    laptop.store.read(ws -> north(works(ws)).get(0).readings[0]);
    assertThat(
            places(
                works -> use(north(works).get(0).name), works -> north(works).get(0).readings[0]++))
        .isEmpty();
  }

  @Test
  void aRootCountsByItsName() {
    assertThat(race(ws -> ws.root("motto", String.class), ws -> ws.setRoot("other", "a")))
        .isEmpty();
    assertThat(race(ws -> ws.root("motto", String.class), ws -> ws.setRoot("motto", "a")))
        .extracting(MergeConflict::place, MergeConflict::base, MergeConflict::theirs)
        .containsExactly(tuple("motto", null, Value.of("a")));
    assertThat(race(Workspace::rootNames, ws -> ws.setRoot("other", "b"))).isEmpty();
    assertThat(race(Workspace::rootNames, ws -> ws.setRoot("third", "a"))).hasSize(1);
  }

  @Test
  void aCounterCountsOnlyIfItWasRead() {
    assertThat(places(works -> works.visits.increment(), works -> works.visits.increment()))
        .isEmpty();
    assertThat(
            places(
                works -> works.visits.add(works.visits.get()), works -> works.visits.increment()))
        .containsExactly("holdfast.Counter value");
    Counter visits = laptop.store.read(ws -> works(ws).visits);
    laptop.store.write(
        ws -> {
          visits.increment();
          ws.forbidMerging();
        });
    office.write(ws -> works(ws).visits.increment());
    laptop.reconnect();
    assertThat(office.<Long>read(ws -> works(ws).visits.get())).isEqualTo(5);
  }

  @Test
  void aPlainCollectionCountsByKeyPositionAndSize() {
    assertThat(places(works -> works.tags.add("a"), works -> works.tags.add("b"))).isEmpty();
    assertThat(places(works -> use(works.tags.contains("c")), works -> works.tags.add("c")))
        .containsExactly("Waterworks tags[\"c\"]");
    assertThat(
            places(
                works -> north(works).add(new Pump("mine")),
                works -> north(works).add(new Pump("theirs"))))
        .isEmpty();
    assertThat(
            places(
                works -> use(north(works).size()), works -> north(works).add(new Pump("theirs"))))
        .containsExactly("Station pumps.size()");
    assertThat(places(works -> use(north(works).get(1)), works -> north(works).remove(0)))
        .containsExactly("Station pumps[1]");
    assertThat(
            places(
                works -> north(works).remove(north(works).get(0)), works -> north(works).remove(3)))
        .isEmpty();
    assertThat(
            places(works -> use(north(works)), works -> works.stations.get("north").pumps = null))
        .containsExactly("Station pumps");
  }

  @Test
  void anyOtherUseOfAPlainCollectionCountsWhole() {
    Consumer<Waterworks> append = works -> north(works).add(new Pump("theirs"));
    assertThat(places(works -> north(works).forEach(ForbiddenMergeTest::use), append))
        .containsExactly("Station pumps");
    assertThat(places(works -> works.stations.get("north").pumps = new ArrayList<>(), append))
        .containsExactly("Station pumps");
    assertThat(places(works -> use(works.anyCase.get("KEY")), works -> works.anyCase.put("key", 1)))
        .containsExactly("Waterworks anyCase");
  }

  @Test
  void aCollectionThatIsStoredElsewhereCountsWhole() {
    Consumer<Waterworks> copy =
        works -> {
          Station east = new Station("east");
          east.pumps = north(works);
          works.stations.put("east", east);
        };
    assertThat(places(copy, works -> north(works).add(new Pump("theirs"))))
        .containsExactly("Station pumps");
  }

  @Test
  void aCollectionInsideAnEntryCountsWithThatEntry() {
    for (Function<Waterworks, Map<String, Roster>> map :
        List.<Function<Waterworks, Map<String, Roster>>>of(
            works -> works.rosters, works -> works.shifts)) {
      Consumer<Waterworks> mine = works -> map.apply(works).get("north").crew().add("Cy");
      assertThat(places(mine, works -> map.apply(works).get("south").crew().add("Di"))).isEmpty();
      assertThat(places(mine, works -> map.apply(works).get("north").crew().add("Di")))
          .singleElement()
          .asString()
          .endsWith("[\"north\"]");
      List<String> kept = laptop.store.read(ws -> map.apply(works(ws)).get("north").crew());
      assertThat(
              places(
                  works -> use(kept.size()),
                  works -> map.apply(works).get("north").crew().add("Ed")))
          .hasSize(1);
    }
  }

  @Test
  void aWalkThroughAMapCountsAsFarAsItWent() {
    Consumer<Waterworks> page =
        works -> {
          Iterator<String> names = works.byName.tailMap("p20").keySet().iterator();
          use(names.next());
          use(names.hasNext());
        };
    assertThat(places(page, works -> works.byName.put("p21a", null))).isEmpty();
    assertThat(places(page, works -> works.byName.put("p20a", null)))
        .containsExactly("holdfast.Map [\"p20a\"]");
    assertThat(
            places(
                works -> use(works.byName.floorKey("p30z")), works -> works.byName.remove("p29")))
        .isEmpty();
    assertThat(places(works -> use(works.byName.lastKey()), works -> works.byName.put("q", null)))
        .containsExactly("holdfast.Map [\"q\"]");
    assertThat(
            places(
                works -> works.byName.values().forEach(ForbiddenMergeTest::use),
                works -> works.byName.remove("p40")))
        .containsExactly("holdfast.Map ");
  }

  @Test
  void aListCountsByPositionAndASetByElement() {
    assertThat(
            places(
                works -> works.inOrder.add(new Pump("mine")),
                works -> works.inOrder.add(0, new Pump("theirs"))))
        .isEmpty();
    assertThat(places(works -> use(works.inOrder.get(30)), works -> works.inOrder.remove(0)))
        .containsExactly("holdfast.List [30]");
    assertThat(
            places(works -> use(works.inOrder.iterator().next()), works -> works.inOrder.remove(1)))
        .isEmpty();
    assertThat(
            places(
                works -> works.inOrder.forEach(ForbiddenMergeTest::use),
                works -> works.inOrder.add(null)))
        .containsExactly("holdfast.List size()");
    assertThat(
            places(works -> use(works.inOrder.lastIndexOf(null)), works -> works.inOrder.add(null)))
        .containsExactly("holdfast.List size()");
    assertThat(
            places(
                works -> use(works.active.contains(north(works).get(0))),
                works -> works.active.add(north(works).get(1))))
        .isEmpty();
    assertThat(
            places(
                works -> use(works.active.contains(north(works).get(0))),
                works -> works.active.add(north(works).get(0))))
        .singleElement()
        .asString()
        .startsWith("holdfast.Set [");
  }

  @Test
  void aRefreshKeepsTheUseOfChangedObjectsAlone() {
    try (Workspace ws = laptop.store.workspace()) {
      List<Pump> pumps = north(works(ws));
      pumps.get(0).name = pumps.get(0).note + pumps.get(1).note;
      ws.refresh();
      ws.forbidMerging();
      ws.commit();
    }
    office.write(ws -> north(works(ws)).forEach(pump -> pump.note = "theirs"));
    laptop.reconnect();
    assertThat(laptop.store.setAside().get(0).conflicts())
        .extracting(MergeConflict::id, MergeConflict::place)
        .containsExactly(
            tuple(office.read(ws -> ws.idOf(north(works(ws)).get(0)).orElseThrow()), "note"));
  }

  @Test
  void whatWasUsedSurvivesARestart() {
    laptop.store.write(
        ws -> {
          ws.forbidMerging();
          works(ws).byName.get("p20").name = "first";
        });
    laptop.store.write(
        ws -> {
          ws.forbidMerging();
          works(ws).byName.get("p21").name = "second";
        });
    laptop.restartOffline(MANUAL);
    office.write(ws -> works(ws).byName.remove("p21"));
    laptop.reconnect();
    assertThat(laptop.store.setAside())
        .singleElement()
        .satisfies(
            commit ->
                assertThat(commit.conflicts())
                    .extracting(MergeConflict::place)
                    .containsExactly("[\"p21\"]"));
    assertThat(office.<String>read(ws -> works(ws).byName.get("p20").name)).isEqualTo("first");
  }
}
