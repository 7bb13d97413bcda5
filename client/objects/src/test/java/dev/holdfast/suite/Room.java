package dev.holdfast.suite;

import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import java.util.ArrayList;
import java.util.List;

/** The suite's everyday class. */
@Persistent
public class Room {
  public String name;
  public int visits;
  public Room next;
  public List<Room> doors = new ArrayList<>();

  public Room(String name, Room... doors) {
    this.name = name;
    this.doors.addAll(List.of(doors));
  }

  /** The root {@code lobby}. */
  public static Room lobby(Workspace ws) {
    return ws.root("lobby", Room.class);
  }

  /** Rooms named from "0" on, each the {@link #next} of the one before. */
  public static Room chain(int length) {
    Room first = null;
    for (int i = length - 1; i >= 0; i--) {
      Room room = new Room(Integer.toString(i));
      room.next = first;
      first = room;
    }
    return first;
  }

  public int visit() {
    return ++visits;
  }

  public void addDoor(Room door) {
    doors.add(door);
  }

  public List<String> doorNames() {
    return doors.stream().map(door -> door.name).toList();
  }
}
