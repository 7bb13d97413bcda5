package com.example.navigator;

import dev.holdfast.Persistent;
import java.util.ArrayList;
import java.util.List;

@Persistent
class Building {
  final String name;
  final Room entrance;
  final List<Room> rooms = new ArrayList<>();

  Building(String name, String entranceName) {
    this.name = name;
    this.entrance = addRoom(entranceName, 1);
  }

  Room addRoom(String roomName, int floor) {
    Room room = new Room(roomName, this, floor);
    rooms.add(room);
    return room;
  }

  /** There is no delete: once nothing refers to the room and its doors, they are garbage. */
  void demolish(Room room) {
    List.copyOf(room.doors).forEach(Door::remove);
    rooms.remove(room);
  }
}
