package dev.holdfast.suite;

import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A class with every kind of field that can change in place. */
@Persistent
class Shelf {
  record Label(String text, List<String> lines) {}

  int count;
  Shelf next;
  byte[] bytes;
  int[][] grid;
  Room[] rooms;
  List<String> list = new ArrayList<>();
  Set<String> set = new HashSet<>();
  Deque<String> deque = new ArrayDeque<>();
  Map<String, String> map = new LinkedHashMap<>();
  NavigableMap<String, String> sorted = new TreeMap<>();
  Map<String, List<String>> nested = new HashMap<>();
  List<List<String>> rows = new ArrayList<>();
  ArrayList<String> concrete;
  Object anything;
  Label label;

  /** The root {@code shelf}. */
  static Shelf shelf(Workspace ws) {
    return ws.root("shelf", Shelf.class);
  }

  static ArrayList<String> listOf(String... elements) {
    return new ArrayList<>(List.of(elements));
  }

  /** With a and b in each collection. */
  static Shelf stocked() {
    Shelf shelf = new Shelf();
    shelf.bytes = new byte[] {1, 2};
    shelf.grid = new int[][] {{1, 2}, {3, 4}};
    shelf.rooms = new Room[] {new Room("a")};
    shelf.concrete = listOf("a", "b");
    shelf.anything = listOf("a", "b");
    shelf.label = new Label("label", listOf("a", "b"));
    for (String each : List.of("a", "b")) {
      shelf.list.add(each);
      shelf.set.add(each);
      shelf.deque.add(each);
      shelf.map.put(each, each);
      shelf.sorted.put(each, each);
      shelf.nested.put(each, listOf(each));
      shelf.rows.add(listOf(each));
    }
    return shelf;
  }

  /** All its content, in order. */
  String describe() {
    return Arrays.deepToString(
        new Object[] {
          count,
          bytes,
          grid,
          Stream.of(rooms).map(room -> room.name).toList(),
          list,
          set,
          deque,
          map,
          sorted,
          nested,
          rows,
          concrete,
          anything,
          label
        });
  }
}
