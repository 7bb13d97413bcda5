package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PersistentSetTest {
  @Persistent
  static class Guest {
    Object note;
  }

  @Persistent
  static class Party {
    List<Guest> earlier = new ArrayList<>();
    Set<Object> set = new PersistentSet<>(4);
    List<Guest> later = new PersistentList<>(4);
  }

  @Persistent
  static class Named {
    String name = "a";

    @Override
    public boolean equals(Object other) {
      return other instanceof Named named && name.equals(named.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  record Seat(int row, DayOfWeek day, List<String> tags) {}

  record Caseless(String text) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Caseless that && text.equalsIgnoreCase(that.text);
    }

    @Override
    public int hashCode() {
      return text.length();
    }
  }

  record Pair(Guest first, Guest second) {}

  static class Before {
    record Ticket(int number, String name) {}
  }

  static class After {
    record Ticket(@RenamedFrom("name") String holder, String added, long number) {}
  }

  private final CountedStore stored = new CountedStore();

  @AfterEach
  void close() {
    stored.close();
  }

  private static List<Object> values() {
    return Arrays.asList(
        null,
        "",
        "a",
        'a',
        0,
        0L,
        0.0,
        -0.0,
        1.5,
        Double.NaN,
        true,
        DayOfWeek.MONDAY,
        DayOfWeek.FRIDAY,
        new BigDecimal("1.10"),
        new BigDecimal("1.1"),
        BigInteger.TEN.pow(30),
        new UUID(1, 2),
        URI.create("urn:a"),
        LocalDate.of(2020, 1, 2),
        Optional.of("a"),
        Set.of(1, 2),
        Map.of("a", 1),
        new Seat(1, DayOfWeek.MONDAY, List.of("aisle")),
        new Seat(1, DayOfWeek.FRIDAY, List.of("aisle")));
  }

  @Test
  void valuesAreFoundAgainAndThoseThatShareAHashStayApart() {
    stored.store.write(ws -> ws.setRoot("party", new Party()));
    write(party -> values().forEach(value -> assertThat(party.set.add(value)).isTrue()));
    stored.reopen();
    write(party -> assertThat(values()).allMatch(party.set::remove));
    write(party -> assertThat(party.set).isEmpty());
  }

  /** The order is a stored format: a set that was written before must stay sorted. */
  @Test
  void theOrderOfValuesNeverChanges() {
    List<Object> values = values();
    assertThat(new PersistentSet<>(values).stream().map(values::indexOf))
        .containsExactly(
            19, 22, 23, 15, 8, 13, 14, 1, 0, 4, 5, 6, 7, 11, 12, 2, 3, 17, 21, 18, 9, 10, 16, 20);
  }

  @Test
  void equalValuesOfAnotherMakeAreFound() {
    Set<Object> set = new PersistentSet<>(values());
    set.add(URI.create("http://example.org/%2f"));
    assertThat(
            List.of(
                URI.create("HTTP://EXAMPLE.org/%2F"),
                new TreeSet<>(Set.of(1, 2)).descendingSet(),
                new Seat(1, DayOfWeek.MONDAY, new LinkedList<>(List.of("aisle")))))
        .allMatch(set::contains);
  }

  @Test
  void aRecordKeepsItsPlaceWhenItsClassEvolves() {
    Set<Object> before = new PersistentSet<>();
    Set<Object> after = new PersistentSet<>();
    for (int i = 0; i < 50; i++) {
      before.add(new Before.Ticket(i, "name " + i));
      after.add(new After.Ticket("name " + i, null, i));
    }
    assertThat(after.stream().map(it -> (int) ((After.Ticket) it).number()).toList())
        .isEqualTo(before.stream().map(it -> ((Before.Ticket) it).number()).toList());
  }

  @Test
  void objectsAreFoundAgainInWhateverOrderTheCommitCameUponThem() throws IOException {
    Party party = new Party();
    invite(party, 1);
    stored.store.write(ws -> ws.setRoot("party", party));
    write(it -> invite(it, 2));
    stored.reopen(Options.defaults().withMemoryBytes(64 << 20));
    write(it -> IntStream.range(0, 300).forEach(seed -> invite(it, seed)));
    assertThat(stored.stages).hasPositiveValue();
    stored.reopen();
    write(PersistentSetTest::assertAllFound);
    try (CountedStore copy = stored.exportedAndImported()) {
      copy.store.write(ws -> assertAllFound(ws.root("party", Party.class)));
    }
  }

  @Test
  void objectsAreFoundAfterACommitThatFailedAndWasMended() {
    stored.store.write(ws -> ws.setRoot("party", new Party()));
    try (Workspace workspace = stored.store.workspace()) {
      Party party = workspace.root("party", Party.class);
      invite(party, 1);
      party.later.get(0).note = new Object();
      assertThatThrownBy(workspace::commit).isInstanceOf(MappingException.class);
      assertThatThrownBy(workspace::commit).isInstanceOf(MappingException.class);
      assertAllFound(party);
      party.later.get(0).note = null;
      invite(party, 2);
      workspace.commit();
    }
    stored.reopen();
    write(PersistentSetTest::assertAllFound);
  }

  @Test
  void anObjectThatIsStoredBeforeItsSetIsStillFound() {
    Party party = new Party();
    invite(party, 1);
    stored.store.write(ws -> ws.setRoot("guests", party.later));
    assertAllFound(party);
    assertThat(party.set.add(party.later.get(0))).isFalse();
    stored.store.write(ws -> ws.setRoot("party", party));
    stored.reopen();
    write(PersistentSetTest::assertAllFound);
  }

  @Test
  void whatCouldNotBeFoundAgainIsRefusedAtOnce() {
    Set<Object> set = new PersistentSet<>();
    Map.of(
            new Named(),
            "its own equals",
            new Caseless("a"),
            "its own equals",
            new int[1],
            "an array",
            List.of(new StringBuilder()),
            "StringBuilder")
        .forEach(
            (element, reason) -> {
              assertThatThrownBy(() -> set.add(element))
                  .isInstanceOf(MappingException.class)
                  .hasMessageContainingAll(reason, "use a PersistentMap");
              assertThat(set.contains(element)).isFalse();
            });
    assertThat(set).isEmpty();
  }

  @Test
  void elementsThatWereChangedInPlaceAreNoticedAndACopyMendsIt() {
    Set<List<Integer>> set = new PersistentSet<>();
    IntStream.range(0, 200).forEach(i -> set.add(new ArrayList<>(List.of(i))));
    set.forEach(list -> list.add(7));
    assertThatThrownBy(() -> set.forEach(set::contains))
        .hasMessageContainingAll("out of order", "new PersistentSet<>(set)");
    assertThat(new PersistentSet<>(set).containsAll(set)).isTrue();
  }

  @Test
  void anotherWorkspacesInstanceIsTheSameElement() {
    Party party = new Party();
    Guest guest = new Guest();
    party.earlier.add(guest);
    party.set.addAll(holders(guest));
    stored.store.write(ws -> ws.setRoot("party", party));
    try (Workspace other = stored.store.workspace()) {
      Guest theirs = other.root("party", Party.class).earlier.get(0);
      assertThat(theirs).isNotSameAs(guest);
      Guest fresh = new Guest();
      write(
          it -> {
            assertThat(holders(theirs)).allMatch(it.set::contains).noneMatch(it.set::add);
            it.set.addAll(List.of(new Pair(fresh, guest), new Pair(fresh, theirs)));
          });
      write(it -> assertThat(holders(theirs)).allMatch(it.set::remove));
    }
    write(it -> assertThat(it.set).hasSize(1));
  }

  private static List<Object> holders(Guest guest) {
    return List.of(
        guest,
        new Pair(guest, null),
        new Pair(null, guest),
        List.of(guest),
        Set.of(guest),
        Map.of("a", guest),
        Optional.of(guest));
  }

  @Test
  void aProgramThatLacksAComponentCanIterateButNeitherSearchNorAdd() {
    Seat seat = new Seat(1, DayOfWeek.MONDAY, List.of());
    stored.store.write(ws -> ws.setRoot("seats", new PersistentSet<>(List.of(seat))));
    StoredObject leaf = stored.record(stored.rootRecord("seats").fields().get("root"));
    Value.Tagged typed = (Value.Tagged) ((Value.Array) leaf.fields().get("keys")).elements().get(0);
    Map.Entry<String, Value> named =
        ((Value.Struct) typed.value()).members().entrySet().iterator().next();
    Map<String, Value> members = new HashMap<>(((Value.Struct) named.getValue()).members());
    members.put("price", Value.of(5));
    Value newer =
        new Value.Tagged(
            typed.tag(), new Value.Struct(Map.of(named.getKey(), new Value.Struct(members))));
    Update update = Update.of(leaf.id(), Condition.ALWAYS).withSet("keys", Value.array(newer));
    stored.engine.commit(ChangeSet.builder().update(update).build());
    stored.reopen();
    stored.store.write(
        ws -> {
          @SuppressWarnings("unchecked")
          Set<Object> seats = ws.root("seats", Set.class);
          for (Runnable use : List.<Runnable>of(() -> seats.add("a"), () -> seats.remove(seat))) {
            assertThatThrownBy(use::run)
                .isInstanceOf(MappingException.class)
                .hasMessageContainingAll("Seat", "components that the class lacks");
          }
          assertThat(new ArrayList<>(seats)).containsExactly(seat);
        });
  }

  private static void invite(Party party, int seed) {
    List<Guest> guests = Stream.generate(Guest::new).limit(30).collect(Collectors.toList());
    party.set.addAll(guests);
    Collections.shuffle(guests, new Random(seed));
    party.earlier.addAll(guests.subList(0, 10));
    party.later.addAll(guests.subList(10, 30));
  }

  private static void assertAllFound(Party party) {
    assertThat(party.set.size()).isEqualTo(party.earlier.size() + party.later.size());
    assertThat(party.set.containsAll(party.earlier)).isTrue();
    assertThat(party.set.containsAll(party.later)).isTrue();
    assertThat(party.set.contains(new Guest())).isFalse();
  }

  private void write(Consumer<Party> work) {
    stored.store.write(ws -> work.accept(ws.root("party", Party.class)));
  }
}
