package com.example.navigator;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Finds the room that a user means. */
final class RoomSearch {
  private static final int MOST_SHOWN = 5;

  private RoomSearch() {}

  /** Finds a neighbouring room by the number of its door, or by name. */
  static Room nextTo(Room here, String words) {
    return near(here, words)
        .orElseThrow(() -> new Refusal("No door here leads to \"" + words + "\". Try: look"));
  }

  /** Finds any room. An exact name wins over a neighbour whose name only contains the words. */
  static Room anywhere(Campus campus, Room here, String words) {
    return named(campus.rooms(), words)
        .or(() -> near(here, words))
        .or(() -> partlyNamed(campus.rooms(), words))
        .orElseThrow(() -> new Refusal("There is no room \"" + words + "\". Try: rooms"));
  }

  static Optional<Room> named(List<Room> rooms, String name) {
    return rooms.stream().filter(room -> room.name.equalsIgnoreCase(name)).findFirst();
  }

  static boolean isDoorNumber(String words) {
    return words.matches("[0-9]{1,2}");
  }

  private static Optional<Room> near(Room here, String words) {
    List<Room> neighbours = here.neighbours();
    if (!isDoorNumber(words)) {
      return named(neighbours, words).or(() -> partlyNamed(neighbours, words));
    }
    int number = Integer.parseInt(words);
    if (number < 1 || number > neighbours.size()) {
      throw new Refusal("There is no door " + number + " here. Try: look");
    }
    return Optional.of(neighbours.get(number - 1));
  }

  private static Optional<Room> partlyNamed(List<Room> rooms, String words) {
    String part = words.toLowerCase(Locale.ROOT);
    List<Room> found =
        rooms.stream().filter(room -> room.name.toLowerCase(Locale.ROOT).contains(part)).toList();
    if (found.size() > 1) {
      List<String> names = found.stream().limit(MOST_SHOWN).map(room -> room.name).toList();
      throw new Refusal(
          "\"%s\" fits %d rooms, such as %s."
              .formatted(words, found.size(), String.join(", ", names)));
    }
    return found.stream().findFirst();
  }
}
