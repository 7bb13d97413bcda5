package dev.holdfast.suite;

import static dev.holdfast.suite.Shelf.listOf;
import static dev.holdfast.suite.Shelf.shelf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Options;
import dev.holdfast.UnavailableException;
import dev.holdfast.Workspace;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Arrays and collections that a program keeps while their owners and the store move on. */
abstract class KeptValueBehaviour extends Behaviour {
  @BeforeEach
  void stock() {
    writeElsewhere(
        ws -> {
          Shelf shelf = Shelf.stocked();
          shelf.next = Shelf.stocked();
          ws.setRoot("shelf", shelf);
        });
  }

  private String afresh(Function<Shelf, Object> part) {
    return readAfresh(ws -> Arrays.deepToString(new Object[] {part.apply(shelf(ws))}));
  }

  @Test
  void aMovedCollectionBelongsToItsNewOwner() {
    List<String> moved = store.read(ws -> shelf(ws).list);
    store.write(
        ws -> {
          shelf(ws).next.list = moved;
          shelf(ws).list = null;
        });
    wire.clear();
    store.write(ws -> moved.add("x"));
    assertThat(wire.commits().get(0).update()).hasSize(1);
    assertThat(afresh(s -> s.list + " " + s.next.list)).isEqualTo("[null [a, b, x]]");
  }

  @Test
  void aReplacedCollectionIsTheProgramsOwnAgain() {
    List<String> replaced = store.read(ws -> shelf(ws).list);
    byte[] bytes = store.read(ws -> shelf(ws).bytes);
    store.write(
        ws -> {
          shelf(ws).list = new ArrayList<>();
          shelf(ws).bytes = null;
        });
    replaced.add("x");
    bytes[0] = 9;
    wire.clear();
    store.write(ws -> assertThat(shelf(ws).list).isEmpty());
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void aChangeToASharedValueReachesBothOwners() {
    store.write(ws -> share(shelf(ws)));
    store.write(
        ws -> {
          shelf(ws).next.list.add("x");
          shelf(ws).bytes[0] = 9;
        });
    assertThat(afresh(s -> new Object[] {s.list, s.next.list, s.bytes, s.next.bytes}))
        .isEqualTo("[[[a, b, x], [a, b, x], [9, 2], [9, 2]]]");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void ownersOfASharedValuePartWhenSomeoneElseChangesOne(boolean first) {
    Function<Workspace, Shelf> changed = ws -> first ? shelf(ws) : shelf(ws).next;
    Function<Workspace, Shelf> other = ws -> first ? shelf(ws).next : shelf(ws);
    store.write(ws -> share(shelf(ws)));
    writeElsewhere(
        ws -> {
          changed.apply(ws).list.add("theirs");
          changed.apply(ws).bytes[0] = 9;
        });
    wire.clear();
    store.write(
        ws -> {
          assertThat(changed.apply(ws).list).containsExactly("a", "b", "theirs");
          assertThat(changed.apply(ws).bytes).containsExactly(9, 2);
          assertThat(other.apply(ws).list).containsExactly("a", "b");
          assertThat(other.apply(ws).bytes).containsExactly(1, 2);
        });
    assertThat(wire.commits()).isEmpty();
  }

  private static void share(Shelf shelf) {
    shelf.next.list = shelf.list;
    shelf.next.bytes = shelf.bytes;
  }

  @Test
  void keptValuesTakeInWhatSomeoneElseChangedBeforeTheirOwnChange() {
    List<String> list = store.read(ws -> shelf(ws).list);
    List<String> inMap = store.read(ws -> shelf(ws).nested.get("a"));
    int[] row = store.read(ws -> shelf(ws).grid[0]);
    writeElsewhere(
        ws -> {
          shelf(ws).list.add("theirs");
          shelf(ws).nested.get("a").add("theirs");
          shelf(ws).grid[0][0] = 8;
        });
    store.write(
        ws -> {
          list.add("mine");
          inMap.add("mine");
          row[1] = 9;
        });
    assertThat(afresh(s -> new Object[] {s.list, s.nested.get("a"), s.grid[0]}))
        .isEqualTo("[[[a, b, theirs, mine], [a, theirs, mine], [8, 9]]]");
  }

  @Test
  void aListThatMayHaveMovedInItsListRefusesChanges() {
    List<String> row = store.read(ws -> shelf(ws).rows.get(0));
    writeElsewhere(ws -> shelf(ws).rows.remove(0));
    assertThatThrownBy(() -> store.write(ws -> row.add("x")))
        .hasMessageContaining("get it from its owner again");
    assertThat(afresh(s -> s.rows)).isEqualTo("[[[b]]]");
  }

  @Test
  void anOwnHashSetThatTookInAChangeDoesNotCountAsChanged() {
    Set<String> own = new HashSet<>(Set.of("m"));
    store.write(ws -> shelf(ws).set = own);
    writeElsewhere(ws -> shelf(ws).set.addAll(List.of("z", "a")));
    wire.clear();
    assertThat(store.<Integer>read(ws -> shelf(ws).set.size())).isEqualTo(3);
    store.write(ws -> assertThat(shelf(ws).set).isSameAs(own));
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void ownWrappersAreRestoredByARollback() {
    List<String> fixed = Arrays.asList("a", "b");
    Set<String> locked = Collections.synchronizedSet(new HashSet<>());
    try (Workspace ws = store.workspace()) {
      shelf(ws).list = fixed;
      shelf(ws).set = locked;
      ws.commit();
      fixed.set(0, "undone");
      locked.add("undone");
      ws.rollback();
      fixed.set(1, "x");
      locked.add("x");
      ws.commit();
    }
    assertThat(afresh(s -> s.list + " " + s.set)).isEqualTo("[[a, x] [x]]");
  }

  @Test
  void aKeptArrayIsRestoredWhileTheServiceIsAway() {
    reopen(Options.defaults().withPatience(Duration.ZERO));
    byte[] bytes = store.read(ws -> shelf(ws).bytes);
    wire.cut();
    assertThatThrownBy(() -> store.write(ws -> bytes[0] = 9))
        .isInstanceOf(UnavailableException.class);
    assertThat(bytes).containsExactly(1, 2);
    wire.mend();
    store.write(ws -> bytes[1] = 7);
    assertThat(afresh(s -> s.bytes)).isEqualTo("[[1, 7]]");
  }

  @Test
  void anArrayThatOutlivesItsOwnerIsTheProgramsOwnAgain() {
    byte[] bytes = store.read(ws -> shelf(ws).next.bytes);
    WeakReference<Shelf> owner = store.read(ws -> new WeakReference<>(shelf(ws).next));
    store.write(ws -> shelf(ws).next = null);
    awaitCollection(owner);
    assertThat(store.collectGarbage()).isEqualTo(2);
    bytes[0] = 9;
    store.write(ws -> shelf(ws).count++);
    assertThat(bytes).containsExactly(9, 2);
    assertThat(afresh(s -> s.count)).isEqualTo("[1]");
  }

  @Test
  void eachOfManyThousandKeptValuesIsStoredWhenItChanges() {
    List<byte[]> arrays = Stream.generate(() -> new byte[1]).limit(5_000).toList();
    List<ArrayList<String>> lists = Stream.generate(Shelf::listOf).limit(5_000).toList();
    store.write(
        ws -> {
          for (int i = 0; i < arrays.size(); i++) {
            Shelf added = new Shelf();
            added.bytes = arrays.get(i);
            added.concrete = lists.get(i);
            added.next = i == 0 ? null : shelf(ws).next;
            shelf(ws).next = added;
          }
        });
    System.gc();
    store.write(
        ws -> {
          arrays.forEach(bytes -> bytes[0]++);
          lists.forEach(list -> list.add("x"));
        });
    assertThat(
            afresh(
                first ->
                    Stream.iterate(first.next, Objects::nonNull, s -> s.next)
                        .filter(s -> s.bytes[0] == 1 && s.concrete.size() == 1)
                        .count()))
        .isEqualTo("[5000]");
  }

  @Test
  void arraysThatTheProgramHasDroppedAreNotKeptAlive() {
    List<Shelf> shelves = new ArrayList<>(Stream.generate(Shelf::new).limit(3_000).toList());
    List<byte[]> arrays = new ArrayList<>();
    for (Shelf each : shelves) {
      each.bytes = new byte[80];
      arrays.add(each.bytes);
    }
    store.write(ws -> ws.setRoot("many", shelves.toArray(Shelf[]::new)));
    WeakReference<byte[]> dropped = new WeakReference<>(arrays.get(0));
    arrays.clear();

    store.write(ws -> {});

    awaitCollection(dropped);
    assertThat(store.<Integer>read(ws -> shelves.get(0).bytes.length)).isEqualTo(80);
  }

  @Test
  void aCollectionInARootChangesInPlace() {
    List<String> own = listOf("a");
    store.write(ws -> ws.setRoot("names", own));
    store.write(ws -> own.add("b"));
    reopen();
    store.write(ws -> ws.root("names", List.class).remove(0));
    assertThat(this.<String>readAfresh(ws -> ws.root("names", List.class).toString()))
        .isEqualTo("[b]");
  }
}
