package com.example.navigator;

import dev.holdfast.Persistent;

/** Joins two rooms, and opens both ways. */
@Persistent
class Door {
  final String name;
  final Room from;
  final Room to;

  private Door(String name, Room from, Room to) {
    this.name = name;
    this.from = from;
    this.to = to;
  }

  static void hang(String name, Room from, Room to) {
    Door door = new Door(name, from, to);
    from.doors.add(door);
    to.doors.add(door);
  }

  void remove() {
    from.doors.remove(this);
    to.doors.remove(this);
  }

  Room beyond(Room room) {
    return room == from ? to : from;
  }
}
