package com.example.navigator;

import dev.holdfast.Persistent;
import java.util.ArrayList;
import java.util.List;

/** A room. The demo's rooms also have a capacity, which is kept when this class writes them. */
@Persistent
class Room {
  final String name;
  final Building building;
  final int floor;
  final List<Door> doors = new ArrayList<>();

  Room(String name, Building building, int floor) {
    this.name = name;
    this.building = building;
    this.floor = floor;
  }

  /** The rooms behind the doors, in the order of the doors. */
  List<Room> neighbours() {
    return doors.stream().map(door -> door.beyond(this)).toList();
  }

  /** A door that was added offline saves a room that another user has demolished meanwhile. */
  boolean isDemolished() {
    return doors.isEmpty() && !building.rooms.contains(this);
  }
}
