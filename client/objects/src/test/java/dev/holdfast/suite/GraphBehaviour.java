package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Options;
import dev.holdfast.Persistent;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Cycles, and graphs too deep for any stack or too large for one request. */
abstract class GraphBehaviour extends Behaviour {
  @Persistent
  static class Person {
    final String name;
    final Set<Person> friends = new HashSet<>();
    final Map<Person, Integer> debts = new HashMap<>();

    Person(String name) {
      this.name = name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Person person && name.equals(person.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  @Persistent
  static class Link {
    Link next;
  }

  @Test
  void hashSetsAndMapsOfObjectsWorkInCycles() {
    List<Person> people = Stream.of("a", "b", "c").map(Person::new).toList();
    for (Person person : people) {
      person.friends.addAll(people);
      people.forEach(other -> person.debts.put(other, other.name.charAt(0) - 'a'));
    }
    writeElsewhere(ws -> ws.setRoot("a", people.get(0)));
    store.write(
        ws -> {
          Person a = ws.root("a", Person.class);
          assertThat(a.friends).hasSize(3);
          for (Person friend : a.friends) {
            assertThat(friend.friends.contains(a)).isTrue();
            assertThat(friend.debts.get(new Person("c"))).isEqualTo(2);
          }
          a.friends.remove(new Person("b"));
        });
    assertThat(
            this.<List<String>>readAfresh(
                ws -> ws.root("a", Person.class).friends.stream().map(it -> it.name).toList()))
        .containsExactlyInAnyOrder("a", "c");
  }

  @Test
  void setsOfObjectsWithoutEqualsGoByIdentity() {
    Shelf shelf = new Shelf();
    shelf.anything = new HashSet<>(Set.of(shelf, new Shelf()));
    writeElsewhere(ws -> ws.setRoot("shelf", shelf));
    store.write(
        ws -> {
          Set<?> set = (Set<?>) Shelf.shelf(ws).anything;
          assertThat(set).hasSize(2);
          assertThat(set.contains(Shelf.shelf(ws))).isTrue();
        });
  }

  @Test
  void aLongChainThroughHashSetsLoadsWithoutRecursion() {
    Person first = new Person("0");
    Person last = first;
    for (int i = 1; i < 20_000; i++) {
      Person next = new Person(Integer.toString(i));
      last.friends.add(next);
      next.debts.put(last, i);
      last = next;
    }
    writeElsewhere(ws -> ws.setRoot("first", first));
    Person end =
        store.read(
            ws -> {
              Person person = ws.root("first", Person.class);
              while (!person.friends.isEmpty()) {
                person = person.friends.iterator().next();
              }
              return person;
            });
    assertThat(end.debts).isEqualTo(Map.of(new Person("19998"), 19_999));
  }

  /** A million, with {@code -Dholdfast.ring=1000000}, take too long for every build. */
  @Test
  void aLongRingCommitsAndLoads() {
    int size = Integer.getInteger("holdfast.ring", 200_000);
    wire.stopRecording();
    store.write(
        ws -> {
          Link first = new Link();
          Link last = first;
          for (int i = 1; i < size; i++) {
            last.next = new Link();
            last = last.next;
          }
          last.next = first;
          ws.setRoot("ring", first);
        });
    store.close();
    int length =
        readAfresh(
            ws -> {
              Link first = ws.root("ring", Link.class);
              int count = 1;
              for (Link link = first.next; link != first; link = link.next) {
                count++;
              }
              return count;
            });
    assertThat(length).isEqualTo(size);
  }

  @Test
  void aWriteKeepsEveryChangeThoughItsObjectsExceedTheMemory() {
    writeElsewhere(ws -> ws.setRoot("lobby", Room.chain(3_000)));
    reopen(Options.defaults().withMemoryBytes(1 << 16));
    store.write(
        ws -> {
          for (Room room = lobby(ws); room != null; room = room.next) {
            if (room.name.endsWith("7")) {
              room.visits++;
            }
          }
        });
    assertThat(wire.commits().get(0).update()).hasSize(300);
    assertThat(wire.commits().get(0).read()).hasSize(3_001);
  }
}
