package com.example.navigator;

import dev.holdfast.Persistent;
import java.util.ArrayList;
import java.util.List;

/** The demo's rooms also have a capacity, which stays as it is when this class writes them. */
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

  /** In the order of the doors. */
  List<Room> neighbours() {
    return doors.stream().map(door -> door.beyond(this)).toList();
  }

  /** A door that someone hung offline saves a room that another has demolished meanwhile. */
  boolean isDemolished() {
    return doors.isEmpty() && !building.rooms.contains(this);
  }
}
