package dev.holdfast.internal.cli.demo;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Generates a campus on which every room can be reached from every other through doors. A
 * demolished annex, whose rooms and doors refer to each other, is left as garbage. The equipment of
 * the buildings is in an indexed set.
 */
final class DemoCampus {
  private static final List<String> BUILDINGS =
      List.of(
          "Library", "Science Hall", "Engineering", "Arts Centre", "Student Union", "Observatory");
  private static final List<String> USES =
      List.of("Office", "Lab", "Seminar Room", "Studio", "Lecture Hall", "Workshop");

  private static final List<String> EQUIPMENT =
      List.of("Heat pump", "Lift", "Projector", "Fire alarm");
  private static final List<String> NOTES =
      List.of(
          "Works well",
          "Makes a noise when it starts",
          "Needs a new filter",
          "Repaired last winter");
  private static final LocalDate FIRST_DUE = LocalDate.of(2030, 1, 1);

  private record Room(
      String label, String name, String building, int floor, int capacity, List<Value> doors) {}

  // Random's sequence for a seed is specified, so it is the same on every JDK.
  private final Random random;
  private final ChangeSet.Builder changes = ChangeSet.builder();
  private final List<Room> rooms = new ArrayList<>();
  private int doors;

  private DemoCampus(long seed) {
    random = new Random(seed);
  }

  static ChangeSet generate(long seed) {
    return new DemoCampus(seed).campus();
  }

  private ChangeSet campus() {
    List<Room> lobbies =
        BUILDINGS.stream().map(name -> building(name, 2 + random.nextInt(3))).toList();
    for (int i = 0; i < lobbies.size(); i++) {
      connect("Walkway", lobbies.get(i), lobbies.get((i + 1) % lobbies.size()));
    }
    building("Old Annex", 2);

    rooms.forEach(this::create);
    Map<String, Value> fields = named("Harbour Campus");
    fields.put("entrance", Value.newRef(lobbies.get(0).label()));
    fields.put("buildings", new Value.Array(BUILDINGS.stream().map(Value::newRef).toList()));
    changes.create("campus", "Campus", fields).root("campus", Value.newRef("campus"));
    addAssets();
    return changes.build();
  }

  private void addAssets() {
    Map<String, IndexDefinition> indexes = new LinkedHashMap<>();
    indexes.put("bySerial", new IndexDefinition(List.of("serial"), true, false));
    indexes.put("byDue", new IndexDefinition(List.of("time(due)"), false, false));
    indexes.put("byNotes", new IndexDefinition(List.of("notes"), false, true));
    changes.create(
        "assets",
        IndexDefinition.SET_TYPE,
        Map.of(IndexDefinition.FIELD, IndexDefinition.toValue(indexes)));
    List<Value> members = new ArrayList<>();
    for (String building : BUILDINGS) {
      for (String name : EQUIPMENT) {
        String serial = "A-" + (members.size() + 1);
        Map<String, Value> fields = named(name);
        fields.put("serial", Value.of(serial));
        fields.put("building", Value.newRef(building));
        fields.put("due", Value.of(FIRST_DUE.plusDays(random.nextInt(365)).toString()));
        fields.put("notes", Value.of(NOTES.get(random.nextInt(NOTES.size()))));
        changes.create(serial, "Asset", fields);
        members.add(Value.newRef(serial));
      }
    }
    changes
        .members(new MemberChange(Value.newRef("assets"), members, List.of()))
        .root("assets", Value.newRef("assets"));
  }

  /** Adds a building with a corridor on each floor, and returns its lobby. */
  private Room building(String name, int floors) {
    int first = rooms.size();
    Room lobby = room(name + " Lobby", name, 1, 80);
    Room below = lobby;
    for (int floor = 1; floor <= floors; floor++) {
      Room corridor = room(name + " Corridor " + floor, name, floor, 30);
      connect(floor == 1 ? "Swing door" : "Stairs", below, corridor);
      addRoomsAlong(corridor);
      below = corridor;
    }
    Map<String, Value> fields = named(name);
    fields.put("floors", Value.of(floors));
    fields.put("entrance", Value.newRef(lobby.label()));
    fields.put(
        "rooms",
        new Value.Array(
            rooms.subList(first, rooms.size()).stream()
                .map(room -> Value.newRef(room.label()))
                .toList()));
    changes.create(name, "Building", fields);
    return lobby;
  }

  /** Lines a corridor with rooms, some of which also open into their neighbour. */
  private void addRoomsAlong(Room corridor) {
    int count = 4 + random.nextInt(5);
    Room neighbour = corridor;
    for (int i = 1; i <= count; i++) {
      int number = 100 * corridor.floor() + i;
      String name =
          corridor.building() + " " + USES.get(random.nextInt(USES.size())) + " " + number;
      Room room = room(name, corridor.building(), corridor.floor(), 2 + random.nextInt(60));
      connect("Door " + number, corridor, room);
      if (i > 1 && random.nextInt(4) == 0) {
        connect("Connecting door", neighbour, room);
      }
      neighbour = room;
    }
  }

  private Room room(String name, String building, int floor, int capacity) {
    Room room = new Room("room" + rooms.size(), name, building, floor, capacity, new ArrayList<>());
    rooms.add(room);
    return room;
  }

  private void connect(String name, Room from, Room to) {
    String label = "door" + doors++;
    Map<String, Value> fields = named(name);
    fields.put("from", Value.newRef(from.label()));
    fields.put("to", Value.newRef(to.label()));
    changes.create(label, "Door", fields);
    from.doors().add(Value.newRef(label));
    to.doors().add(Value.newRef(label));
  }

  private void create(Room room) {
    Map<String, Value> fields = named(room.name());
    fields.put("building", Value.newRef(room.building()));
    fields.put("floor", Value.of(room.floor()));
    fields.put("capacity", Value.of(room.capacity()));
    fields.put("doors", new Value.Array(room.doors()));
    changes.create(room.label(), "Room", fields);
  }

  private static Map<String, Value> named(String name) {
    Map<String, Value> fields = new LinkedHashMap<>();
    fields.put("name", Value.of(name));
    return fields;
  }
}
