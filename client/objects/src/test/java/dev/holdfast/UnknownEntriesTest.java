package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Persistent collections, roots and swapped values with what only another version knows. */
class UnknownEntriesTest {
  enum Tint {
    RED,
    CHANGE_ME
  }

  enum Finish {
    MATT,
    CHANGE_ME,
    @Fallback
    OTHER
  }

  record Swatch(String name, int stock) {}

  @DroppedComponents("photo")
  record Offcut(int stock) {}

  @Persistent
  abstract static class Can {
    String label = "";
  }

  static class Tin extends Can {}

  @Persistent
  abstract static class Brush {
    String label = "";
  }

  @Fallback
  static class OtherBrush extends Brush {}

  @Persistent
  static class PaintShop {
    List<Object> list = new PersistentList<>(4);
    Map<String, Object> map = new PersistentMap<>(null, 4);
    Set<Object> set = new PersistentSet<>();
    List<Brush> brushes = new PersistentList<>();
    Offcut offcut;
    Swatch swatch;

    @RenamedFrom("colours")
    List<String> shades;
  }

  @RegisterExtension final Office office = new Office();

  @BeforeEach
  void createShop() {
    office.write(ws -> ws.setRoot("shop", new PaintShop()));
  }

  @Test
  void aReplacedEntryKeepsItsUnknownComponentsAlsoWhenItsNodeSplits() {
    write(
        it -> {
          it.map.put("m", new Swatch("map", 1));
          it.list.add(new Swatch("list", 1));
        });
    evolve();
    write(
        it -> {
          it.map.put("m", new Swatch("map", 2));
          it.list.set(0, new Swatch("list", 2));
          for (int i = 0; i < 20; i++) {
            it.map.put("a" + i, i);
            it.list.add(0, i);
          }
        });
    assertThat(storedSwatches()).containsExactlyInAnyOrder("map 2 map.jpg", "list 2 list.jpg");
  }

  @Test
  void swappedEntriesKeepTheirOwnComponents() {
    write(it -> it.list.add(new Swatch("new", 1)));
    evolve();
    write(it -> it.list.add(new Swatch("old", 1)));
    write(it -> Collections.swap(it.list, 0, 1));
    assertThat(storedSwatches()).containsExactly("old 1 -", "new 1 new.jpg");
  }

  @Test
  void aFallbackConstantKeepsItsNameWhenItsNodeSplits() {
    write(it -> it.list.add(Finish.CHANGE_ME));
    evolve();
    write(
        it -> {
          assertThat(it.list.get(0)).isEqualTo(Finish.OTHER);
          it.list.addAll(0, Collections.nCopies(20, Finish.MATT));
        });
    assertThat(everything().toString()).containsOnlyOnce("FUTURE").doesNotContain("OTHER");
  }

  @Test
  void anUnknownConstantCostsOnlyItsEntry() {
    write(
        it -> {
          it.list.addAll(List.of(Tint.CHANGE_ME, Tint.RED));
          it.map.putAll(Map.of("a", Tint.CHANGE_ME, "b", Tint.CHANGE_ME));
          it.set.add(Tint.CHANGE_ME);
        });
    evolve();
    write(
        it -> {
          Iterator<Object> elements = it.list.iterator();
          TwoBuilds.assertFails(elements::next, "FUTURE");
          assertThat(elements.next()).isEqualTo(Tint.RED);
          assertThat(it.list.remove(Tint.RED)).isTrue();
          TwoBuilds.assertFails(() -> it.map.get("a"), "FUTURE");
          it.map.remove("b");
          assertThat(it.set.add(Tint.RED)).isTrue();
          assertThat(it.set.contains(Tint.RED)).isTrue();
        });
    assertThat(everything().toString().split("FUTURE", -1)).hasSize(4);
  }

  @Test
  void aSetWithAnObjectOfAnUnknownClassMergesOffline() {
    long future = addFutureObjectTo(it -> it.set.add(new Tin()));
    Office.Laptop laptop = office.laptopAwayWith(UnknownEntriesTest::shop, Office.MANUAL);
    laptop.store.write(ws -> shop(ws).set.add(new Tin()));
    write(it -> it.set.add(new Tin()));
    laptop.reconnect();

    assertThat(laptop.store.setAside()).isEmpty();
    write(
        it -> {
          assertThat(it.set.size()).isEqualTo(3);
          TwoBuilds.assertFails(() -> it.set.iterator().next(), "object " + future + ":", "Spray");
        });
  }

  @Test
  void anEntryFindsTheFallbackOfItsDeclaredType() {
    long future = addFutureObjectTo(it -> it.brushes.add(new OtherBrush()));
    write(it -> it.brushes.get(0).label = "wide");
    assertThat(fetch(future).type()).isEqualTo("Spray");
    assertThat(fetch(future).fields()).containsEntry("label", Value.of("wide"));
  }

  @Test
  void aRootKeepsItsUnknownPartsEvenIfItWasNotRead() {
    office.write(
        ws -> {
          ws.setRoot("one", new Swatch("one", 1));
          ws.setRoot("many", new HashMap<>(Map.of("a", new Swatch("many", 1))));
          ws.setRoot("finish", Finish.CHANGE_ME);
        });
    evolve();
    office.write(
        ws -> {
          ws.setRoot("one", new Swatch("one", 2));
          ws.setRoot("many", new HashMap<>(Map.of("a", new Swatch("many", 2))));
          ws.setRoot("finish", ws.root("finish", Finish.class));
        });
    assertThat(storedSwatches()).containsExactlyInAnyOrder("one 2 one.jpg", "many 2 many.jpg");
    assertThat(fetch(0).fields().get("finish").toString()).contains("FUTURE");
  }

  @Test
  void aDroppedComponentGoesWithItsRecord() {
    long shop = office.read(ws -> ws.idOf(shop(ws)).orElseThrow());
    set(shop, "offcut", new Value.Struct(Map.of("stock", Value.of(1), "photo", Value.of("x"))));
    write(it -> it.offcut = new Offcut(2));
    assertThat(fetch(shop).fields())
        .containsEntry("offcut", new Value.Struct(Map.of("stock", Value.of(2))));
  }

  @Test
  void valuesThatWereSwappedOutKeepTheirUnknownPartsAndTheirOneName() throws InterruptedException {
    write(it -> it.swatch = new Swatch("away", 1));
    evolve();
    long id = office.read(ws -> ws.idOf(shop(ws)).orElseThrow());
    set(id, "colours", Value.array(Value.of("red")));
    Semaphore swapped = new Semaphore(0);
    Policy policy =
        Policy.none()
            .withAction("tell", (context, arguments) -> swapped.release())
            .withRule(PolicyRule.named("swap").on("pressure").then("swap-out", "100").then("tell"));
    try (Holdfast store =
            StoreOpener.over(
                office.connect(),
                Options.defaults().withPolicy(policy),
                Duration.ofMinutes(1),
                office::collect);
        Workspace ws = store.workspace()) {
      PaintShop shop = shop(ws);
      shop.swatch = new Swatch("away", 2);
      shop.shades.add("blue");
      store.context().fire("pressure");
      swapped.acquire();
      ws.useFetchPlan(FetchPlan.adaptive());
      assertThat(shop.shades).containsExactly("red", "blue");
      ws.commit();
    }
    assertThat(storedSwatches()).containsExactly("away 2 away.jpg");
  }

  @Test
  void aKeptListIsNotTakenForAnAssignmentToItsFieldThatNoLongerLoads() {
    write(it -> it.shades = new ArrayList<>(List.of("red")));
    try (Holdfast desk = office.desk()) {
      List<String> kept = desk.read(ws -> shop(ws).shades);
      long id = desk.read(ws -> ws.idOf(shop(ws)).orElseThrow());
      set(id, "shades", Value.of(7));
      desk.write(ws -> TwoBuilds.assertFails(() -> kept.add("blue"), "PaintShop.shades"));
      assertThat(fetch(id).fields()).containsEntry("shades", Value.of(7));

      desk.write(ws -> shop(ws).shades = null);
      assertThat(fetch(id).fields()).containsEntry("shades", Value.NULL);
    }
  }

  private static PaintShop shop(Workspace ws) {
    return ws.root("shop", PaintShop.class);
  }

  private void write(Consumer<PaintShop> work) {
    office.write(ws -> work.accept(shop(ws)));
  }

  /** Does what a newer version might: gives each swatch a photo, and uses a new constant. */
  private void evolve() {
    for (StoredObject object : everything()) {
      object.fields().forEach((name, value) -> set(object.id(), name, evolved(value)));
    }
  }

  private static Value evolved(Value value) {
    if (value instanceof Value.Array array) {
      return new Value.Array(array.elements().stream().map(UnknownEntriesTest::evolved).toList());
    } else if (value instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), evolved(tagged.value()));
    } else if (value instanceof Value.Struct struct) {
      Map<String, Value> members = new LinkedHashMap<>();
      struct.members().forEach((name, member) -> members.put(name, evolved(member)));
      if (members.get("name") instanceof Value.Text name) {
        members.put("photo", Value.of(name.value() + ".jpg"));
      }
      return new Value.Struct(members);
    }
    return value.equals(Value.of("CHANGE_ME")) ? Value.of("FUTURE") : value;
  }

  /** Lets the program add one object, and puts an object of an unknown class in its place. */
  private long addFutureObjectTo(Consumer<PaintShop> addition) {
    write(addition);
    List<StoredObject> all = everything();
    Value added =
        Value.array(Value.ref(all.stream().mapToLong(StoredObject::id).max().orElseThrow()));
    ChangeSet.Builder changes = ChangeSet.builder().create("future", "Spray", Map.of());
    for (StoredObject object : all) {
      object
          .fields()
          .forEach(
              (name, value) -> {
                if (value.equals(added)) {
                  changes.update(
                      Update.of(object.id(), Condition.ALWAYS)
                          .withSet(name, Value.array(Value.newRef("future"))));
                }
              });
    }
    office.server.commit(changes.build());
    return everything().stream().mapToLong(StoredObject::id).max().orElseThrow();
  }

  private List<String> storedSwatches() {
    List<String> found = new ArrayList<>();
    everything().forEach(object -> object.fields().values().forEach(it -> findSwatches(it, found)));
    return found;
  }

  private static void findSwatches(Value value, List<String> found) {
    if (value instanceof Value.Array array) {
      array.elements().forEach(each -> findSwatches(each, found));
    } else if (value instanceof Value.Tagged tagged) {
      findSwatches(tagged.value(), found);
    } else if (value instanceof Value.Struct struct) {
      Map<String, Value> members = struct.members();
      if (members.get("name") instanceof Value.Text name
          && members.get("stock") instanceof Value.Int stock) {
        String photo = members.get("photo") instanceof Value.Text text ? text.value() : "-";
        found.add(name.value() + " " + stock.value() + " " + photo);
      }
      members.values().forEach(each -> findSwatches(each, found));
    }
  }

  /** All objects that the roots reach, and the roots. */
  private List<StoredObject> everything() {
    Map<Long, StoredObject> reached = new TreeMap<>();
    Deque<Long> waiting = new ArrayDeque<>(List.of(0L));
    for (Long id = waiting.poll(); id != null; id = waiting.poll()) {
      if (reached.putIfAbsent(id, fetch(id)) == null) {
        FieldDeltas.forEachTarget(reached.get(id).fields(), waiting::add);
      }
    }
    return List.copyOf(reached.values());
  }

  private StoredObject fetch(long id) {
    return office.server.fetch(FetchRequest.of(id)).objects().get(0);
  }

  private void set(long id, String field, Value value) {
    ChangeSet.Builder changes = ChangeSet.builder();
    office.server.commit(
        (id == 0
                ? changes.root(field, value)
                : changes.update(Update.of(id, Condition.ALWAYS).withSet(field, value)))
            .build());
  }
}
