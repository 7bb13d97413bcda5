package dev.holdfast.suite;

import static dev.holdfast.suite.Shelf.listOf;
import static dev.holdfast.suite.Shelf.shelf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Every way to change a value in place, each against what it does to a plain object. A way first
 * takes hold of a part, which may happen in an earlier transaction, and then changes it.
 */
abstract class InPlaceBehaviour extends Behaviour {
  private record Way(String name, Function<Shelf, Runnable> hold) {}

  /** These are not where they were after a rollback, and say so if they can. */
  private static final List<Way> CURSORS =
      List.of(
          way("iterator", s -> first(s.set.iterator()), Iterator::remove),
          way("list iterator", s -> first(s.list.listIterator()), it -> it.set("x")),
          way("sublist", s -> s.list.subList(0, 1), List::clear),
          way("entry", s -> s.map.entrySet().iterator().next(), entry -> entry.setValue("x")),
          way("entry iterator", s -> first(s.map.entrySet().iterator()), Iterator::remove),
          way("list in a list", s -> s.rows.get(1), row -> row.add("x")),
          way("list in a record", s -> s.label.lines(), lines -> lines.add("x")));

  @SuppressWarnings("unchecked")
  private static final List<Way> CONTAINERS =
      List.of(
          way("byte array", s -> s.bytes, bytes -> bytes[1]++),
          way("inner array", s -> s.grid[1], row -> row[0]++),
          way("outer array", s -> s.grid, grid -> grid[0] = new int[] {9}),
          way("array of objects", s -> s.rooms, rooms -> rooms[0] = new Room("x")),
          way("add", s -> s.list, list -> list.add("x")),
          way("sort", s -> s.list, list -> list.sort(Comparator.reverseOrder())),
          way("replaceAll", s -> s.list, list -> list.replaceAll(String::toUpperCase)),
          way("removeIf", s -> s.set, set -> set.removeIf("a"::equals)),
          way("poll", s -> s.deque, Deque::poll),
          way("merge", s -> s.map, map -> map.merge("a", "x", String::concat)),
          way("order of keys", s -> s.map, map -> map.put("a", map.remove("a"))),
          way("key set", s -> s.map.keySet(), keys -> keys.remove("a")),
          way("values", s -> s.map.values(), values -> values.remove("b")),
          way("entry set", s -> s.map.entrySet(), all -> all.forEach(it -> it.setValue("x"))),
          way("view of a view", s -> s.sorted.descendingMap().headMap("a"), Map::clear),
          way("list in a map", s -> s.nested.get("b"), list -> list.add("x")),
          way("new list in a map", s -> s.nested, map -> map.put("c", listOf("x"))),
          way("concrete type", s -> s.concrete, list -> list.add("x")),
          way("declared as Object", s -> (List<String>) s.anything, list -> list.add("x")));

  private static final List<Way> ALL =
      Stream.concat(CONTAINERS.stream(), CURSORS.stream()).toList();

  private static <T> Way way(String name, Function<Shelf, T> part, Consumer<T> change) {
    return new Way(
        name,
        shelf -> {
          T held = part.apply(shelf);
          return () -> change.accept(held);
        });
  }

  private static <T extends Iterator<?>> T first(T iterator) {
    iterator.next();
    return iterator;
  }

  @Test
  void aChangeIsStored() {
    stockElsewhere(ALL);
    ALL.forEach(way -> store.write(ws -> hold(way, ws).run()));
    assertChanged(ALL);
  }

  @Test
  void aChangeThroughAPartKeptFromAnEarlierTransactionIsStored() {
    stockElsewhere(ALL);
    runEach(store.read(ws -> holdAll(ALL, ws)));
    assertChanged(ALL);
  }

  @Test
  void aChangeThroughAPartKeptFromBeforeItsOwnerWasStoredIsStored() {
    List<Runnable> changes = new ArrayList<>();
    for (Way way : ALL) {
      Shelf shelf = Shelf.stocked();
      changes.add(way.hold().apply(shelf));
      store.write(ws -> ws.setRoot(way.name(), shelf));
    }
    runEach(changes);
    assertChanged(ALL);
  }

  @Test
  void aChangeThroughAKeptPartIsStoredAfterItsOwnerWentHollowAndWasCollected() {
    stockElsewhere(ALL);
    reopen(Options.defaults().withMemoryBytes(1 << 16));
    List<Runnable> changes = store.read(ws -> holdAll(ALL, ws));
    crowdOut();
    runEach(changes);
    assertChanged(ALL);
  }

  @Test
  void aChangeThroughThePartsThatTheProgramMadeIsStoredAfterTheirOwnerWasCollected() {
    reopen(Options.defaults().withMemoryBytes(1 << 16));
    List<Runnable> changes = new ArrayList<>();
    for (Way way : CONTAINERS) {
      Shelf shelf = Shelf.stocked();
      changes.add(way.hold().apply(shelf));
      store.write(ws -> ws.setRoot(way.name(), shelf));
    }
    crowdOut();
    runEach(changes);
    assertChanged(CONTAINERS);
  }

  @Test
  void aChangeThroughAKeptPartIsStoredAfterAnIdleSpell() {
    List<Runnable> changes = new ArrayList<>();
    for (Way way : ALL) {
      Shelf shelf = Shelf.stocked();
      changes.add(way.hold().apply(shelf));
      store.write(ws -> ws.setRoot(way.name(), shelf));
    }
    store.collectGarbage();
    System.gc();
    runEach(changes);
    assertChanged(ALL);
  }

  @Test
  void aRollbackTakesBackTheChange() {
    stockElsewhere(ALL);
    try (Workspace ws = store.workspace()) {
      for (Way way : ALL) {
        hold(way, ws).run();
        ws.rollback();
        assertThat(describe(way, ws)).as(way.name()).isEqualTo(Shelf.stocked().describe());
        ws.commit();
      }
    }
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void aKeptPartIsRestoredByARollbackAndWorksAgain() {
    stockElsewhere(CONTAINERS);
    try (Workspace ws = store.workspace()) {
      for (Runnable change : holdAll(CONTAINERS, ws)) {
        change.run();
        ws.rollback();
        change.run();
        ws.commit();
      }
    }
    assertChanged(CONTAINERS);
  }

  @Test
  void aChangeThroughAKeptPartLandsOnceWhenTheWriteConflicts() {
    stockElsewhere(CONTAINERS);
    Holdfast rival = another(Options.defaults());
    for (Way way : CONTAINERS) {
      Runnable change = store.read(ws -> hold(way, ws));
      wire.onNext(
          "commit",
          commit -> {
            rival.write(ws -> ws.root(way.name(), Shelf.class).next = new Shelf());
            return commit.get();
          });
      store.write(ws -> change.run());
    }
    assertThat(wire.commits()).hasSize(2 * CONTAINERS.size());
    assertChanged(CONTAINERS);
  }

  @Test
  void aReadRefusesTheChangeAndTakesItBack() {
    stockElsewhere(ALL);
    for (Way way : ALL) {
      assertThatThrownBy(
              () ->
                  store.read(
                      ws -> {
                        hold(way, ws).run();
                        return null;
                      }),
              way.name())
          .hasMessageContaining("cannot be changed inside read(); use write()");
      assertThat(store.<String>writeAndGet(ws -> describe(way, ws)))
          .as(way.name())
          .isEqualTo(Shelf.stocked().describe());
    }
    assertThat(wire.commits()).isEmpty();
  }

  /** Pushes all earlier objects and values out of memory, unless the program has them. */
  private void crowdOut() {
    store.write(
        ws ->
            ws.setRoot("shelf", Stream.generate(Shelf::stocked).limit(200).toArray(Shelf[]::new)));
    store.collectGarbage();
    System.gc();
  }

  private void stockElsewhere(List<Way> ways) {
    writeElsewhere(ws -> ways.forEach(way -> ws.setRoot(way.name(), Shelf.stocked())));
  }

  private void runEach(List<Runnable> changes) {
    changes.forEach(change -> store.write(ws -> change.run()));
  }

  private void assertChanged(List<Way> ways) {
    Holdfast other = another(Options.defaults());
    for (Way way : ways) {
      Shelf plain = Shelf.stocked();
      way.hold().apply(plain).run();
      assertThat(plain.describe()).as(way.name()).isNotEqualTo(Shelf.stocked().describe());
      for (Holdfast program : List.of(other, store)) {
        assertThat(program.<String>read(ws -> describe(way, ws)))
            .as(way.name())
            .isEqualTo(plain.describe());
      }
    }
  }

  private static List<Runnable> holdAll(List<Way> ways, Workspace ws) {
    return ways.stream().map(way -> hold(way, ws)).toList();
  }

  private static Runnable hold(Way way, Workspace ws) {
    return way.hold().apply(ws.root(way.name(), Shelf.class));
  }

  private static String describe(Way way, Workspace ws) {
    return ws.root(way.name(), Shelf.class).describe();
  }
}
