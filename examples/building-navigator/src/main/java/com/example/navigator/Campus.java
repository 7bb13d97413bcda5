package com.example.navigator;

import dev.holdfast.Persistent;
import java.util.ArrayList;
import java.util.List;

/** The root of the model. Its names match the server's demo, so the program can walk that too. */
@Persistent
class Campus {
  static final String ROOT = "campus";

  final String name;
  final Room entrance;
  final List<Building> buildings = new ArrayList<>();

  Campus(String name, Building first) {
    this.name = name;
    this.entrance = first.entrance;
    buildings.add(first);
  }

  /** Creates a campus with one small building, for an empty store. */
  static Campus sample() {
    Building house = new Building("Boathouse", "Hall");
    Room kitchen = house.addRoom("Kitchen", 1);
    Room workshop = house.addRoom("Workshop", 1);
    Door.hang("Swing door", house.entrance, kitchen);
    Door.hang("Sliding door", house.entrance, workshop);
    Door.hang("Hatch", kitchen, workshop);
    Door.hang("Ladder", workshop, house.addRoom("Sail Loft", 2));
    return new Campus("Quayside", house);
  }

  List<Room> rooms() {
    return buildings.stream().flatMap(building -> building.rooms.stream()).toList();
  }
}
