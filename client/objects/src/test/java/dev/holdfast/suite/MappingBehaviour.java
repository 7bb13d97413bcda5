package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static dev.holdfast.suite.Shelf.shelf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Converter;
import dev.holdfast.MappingException;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.RenamedFrom;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/**
 * Values and class changes all the way to the service and back, and graphs made without classes.
 */
abstract class MappingBehaviour extends Behaviour {
  record Waypoint(int x, Optional<String> label) {}

  @Persistent("Customer")
  static class Before {
    String name = "Ada";
    int credit = 7;
    String dropped = "kept";
  }

  @Persistent
  @RenamedFrom("Customer")
  static class Client {
    long credit;
    List<String> added;

    @RenamedFrom("name")
    String fullName;
  }

  @Persistent
  static class Dated {
    Date date = new Date(5);
  }

  @Test
  void valuesComeBackEqual() {
    List<Object> values =
        List.of(
            Double.NaN,
            -0.0,
            -0.0f,
            Long.MIN_VALUE,
            (byte) 1,
            'c',
            "\u0000\ud800$ref",
            new BigDecimal("1.10"),
            new BigDecimal("1E+3"),
            BigInteger.TEN.pow(40),
            new UUID(1, 2),
            URI.create("urn:a:b"),
            Instant.ofEpochSecond(1, 2),
            ZonedDateTime.parse("2021-10-31T02:30+01:00[Europe/Paris]"),
            Optional.empty(),
            DayOfWeek.MONDAY,
            new Waypoint(1, Optional.of("p")),
            Map.of("$ref", Set.of(1)),
            new TreeMap<>(Map.of(2, "b", 1, "a")));
    Shelf shelf = new Shelf();
    shelf.anything = values;
    store.write(ws -> ws.setRoot("shelf", shelf));
    assertThat(this.<Object>readAfresh(ws -> shelf(ws).anything)).isEqualTo(values);
  }

  @Test
  void aConvertedValueIsStoredAlsoWhenChangedInPlace() {
    Options options =
        Options.defaults()
            .withConverter(Converter.of(Date.class, Long.class, Date::getTime, Date::new));
    another(options).write(ws -> ws.setRoot("dated", new Dated()));
    reopen(options);
    store.write(ws -> ws.root("dated", Dated.class).date.setTime(6));
    assertThat(recordOf("dated").fields()).containsEntry("date", Value.of(6));
  }

  @Test
  void anUnsupportedValueFailsTheCommitByNameAndCanBeMended() {
    try (Workspace ws = store.workspace()) {
      Shelf shelf = Shelf.stocked();
      shelf.anything = Thread.currentThread();
      ws.setRoot("shelf", shelf);
      assertThatThrownBy(ws::commit)
          .isInstanceOf(MappingException.class)
          .hasMessageContainingAll("Shelf.anything", "java.lang.Thread");
      assertThat(service.info().seq()).isZero();
      shelf.anything = "mended";
      ws.commit();
    }
    assertThat(this.<Object>readAfresh(ws -> shelf(ws).anything)).isEqualTo("mended");
  }

  @Test
  void aChangedClassLoadsOldObjectsAndKeepsTheFieldsThatItDoesNotKnow() {
    writeElsewhere(ws -> ws.setRoot("ada", new Before()));
    store.write(
        ws -> {
          Client client = ws.root("ada", Client.class);
          assertThat(client.credit).isEqualTo(7);
          client.fullName += " L.";
          client.added.add("new");
        });
    assertThat(recordOf("ada").fields())
        .isEqualTo(
            Map.of(
                "fullName", Value.of("Ada L."),
                "credit", Value.of(7),
                "dropped", Value.of("kept"),
                "added", Value.array(Value.of("new"))));
  }

  @Test
  void anImpossibleConversionIsAnErrorEachTime() {
    createLobby("Room", Map.of("visits", Value.of("many")));
    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> store.read(ws -> lobby(ws).visits))
          .isInstanceOf(MappingException.class)
          .hasMessageContainingAll("Room.visits", "many");
    }
  }

  @Test
  void aStoredTypeNameInstantiatesNoOtherClass() {
    createLobby("java.lang.ProcessBuilder", Map.of());
    assertThatThrownBy(() -> store.read(ws -> ws.root("lobby", Object.class)))
        .isInstanceOf(MappingException.class)
        .hasMessageContaining("no known class has the type name \"java.lang.ProcessBuilder\"");
  }

  @Test
  void storedObjectsReadNaturallyWithoutTheirClasses() {
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"))));
    long lab = store.read(ws -> ws.idOf(lobby(ws).doors.get(0)).orElseThrow());
    assertThat(recordOf("lobby").type()).isEqualTo("Room");
    assertThat(recordOf("lobby").fields())
        .isEqualTo(
            Map.of(
                "name", Value.of("Lobby"),
                "visits", Value.of(0),
                "next", Value.NULL,
                "doors", Value.array(Value.ref(lab))));
  }

  @Test
  void aGraphMadeWithoutClassesLoadsAndCanBeChanged() {
    createLobby(
        "Room", Map.of("name", Value.of("Lobby"), "doors", Value.array(Value.newRef("lobby"))));
    store.write(
        ws -> {
          assertThat(lobby(ws).doors.get(0)).isSameAs(lobby(ws));
          assertThat(lobby(ws).next).isNull();
          lobby(ws).doors.add(new Room("Lab"));
        });
    assertThat(recordOf("lobby").fields()).containsOnlyKeys("name", "doors");
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames()))
        .containsExactly("Lobby", "Lab");
  }

  private void createLobby(String type, Map<String, Value> fields) {
    service.commit(
        ChangeSet.builder()
            .create("lobby", type, fields)
            .root("lobby", Value.newRef("lobby"))
            .build());
  }
}
