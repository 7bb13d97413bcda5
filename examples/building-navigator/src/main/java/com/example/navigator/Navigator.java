package com.example.navigator;

import dev.holdfast.Holdfast;
import dev.holdfast.Replica;
import dev.holdfast.Workspace;
import dev.holdfast.store.SyncStatus;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A visitor on the campus. Each method is one transaction, and returns the text for the user: a
 * transaction may run twice, so nothing is printed inside it. Not thread-safe.
 */
final class Navigator {
  private final Holdfast store;

  /** Stays valid from one transaction to the next, and keeps the room from being collected. */
  private Room here;

  Navigator(Holdfast store) {
    this.store = store;
    store.write(
        ws -> {
          if (ws.rootNames().isEmpty()) {
            ws.setRoot(Campus.ROOT, Campus.sample());
          }
        });
    this.here = store.read(ws -> campus(ws).entrance);
  }

  String welcome() {
    return store.read(ws -> "Welcome to " + campus(ws).name + ". Type help for the commands.");
  }

  String look() {
    return read(
        ws -> {
          StringJoiner text = new StringJoiner("\n");
          text.add("%s (%s, floor %d)".formatted(here.name, here.building.name, here.floor));
          int number = 1;
          for (Door door : here.doors) {
            text.add("  %d. %s to %s".formatted(number++, door.name, door.beyond(here).name));
          }
          return text.toString();
        });
  }

  String rooms() {
    return read(
        ws ->
            here.building.rooms.stream()
                .map(room -> (room == here ? "* " : "  ") + room.name)
                .collect(Collectors.joining("\n")));
  }

  String go(String words) {
    here = read(ws -> RoomSearch.nextTo(here, words));
    return look();
  }

  String addRoom(String name) {
    return write(
        ws -> {
          if (RoomSearch.isDoorNumber(name)) {
            throw new Refusal(name + " would be taken for a door's number. Try: Room " + name);
          }
          if (RoomSearch.named(campus(ws).rooms(), name).isPresent()) {
            throw new Refusal("There is a room \"" + name + "\" already.");
          }
          Door.hang("Door", here, here.building.addRoom(name, here.floor));
          return "Built " + name + ".";
        });
  }

  String removeRoom(String words) {
    return write(
        ws -> {
          Room room = RoomSearch.anywhere(campus(ws), here, words);
          if (room == room.building.entrance) {
            throw new Refusal(room.name + " is an entrance, and must stay.");
          }
          if (room == here) {
            throw new Refusal("You are standing in " + room.name + ". Leave it first.");
          }
          room.building.demolish(room);
          return "Demolished " + room.name + ".";
        });
  }

  String addDoor(String words) {
    return write(
        ws -> {
          Room room = RoomSearch.anywhere(campus(ws), here, words);
          if (room == here || here.neighbours().contains(room)) {
            throw new Refusal("You can get to " + room.name + " already.");
          }
          Door.hang("Door", here, room);
          return "Added a door to " + room.name + ".";
        });
  }

  String removeDoor(String words) {
    return write(
        ws -> {
          Room room = RoomSearch.nextTo(here, words);
          here.doors.get(here.neighbours().indexOf(room)).remove();
          return "Walled up the door to " + room.name + ".";
        });
  }

  String pin() {
    String name =
        write(
            ws -> {
              ws.pin(here.building);
              return here.building.name;
            });
    store.sync();
    return "Pinned " + name + ".";
  }

  String sync() {
    store.sync();
    return status();
  }

  String status() {
    if (!(store instanceof Replica replica)) {
      return "Nothing waits: this is no replica.";
    }
    SyncStatus status = replica.status();
    StringJoiner text = new StringJoiner("\n");
    text.add((status.online() ? "Online" : "Offline") + ". Commits waiting: " + status.waiting());
    replica.setAside().forEach(commit -> text.add("  Set aside: " + commit.detail()));
    return text.toString();
  }

  String collectGarbage() {
    return "Objects reclaimed: " + store.collectGarbage();
  }

  private <T> T read(Function<Workspace, T> work) {
    return store.read(ws -> onSolidGround(ws, work));
  }

  private <T> T write(Function<Workspace, T> work) {
    return store.writeAndGet(ws -> onSolidGround(ws, work));
  }

  private <T> T onSolidGround(Workspace ws, Function<Workspace, T> work) {
    if (here.isDemolished()) {
      String lost = here.name;
      here = campus(ws).entrance;
      throw new Refusal("Someone has demolished " + lost + ". You are back in " + here.name + ".");
    }
    return work.apply(ws);
  }

  private static Campus campus(Workspace ws) {
    Campus campus = ws.root(Campus.ROOT, Campus.class);
    if (campus == null) {
      throw new Refusal("This store holds other data, and no campus. Name an empty one.");
    }
    return campus;
  }
}
