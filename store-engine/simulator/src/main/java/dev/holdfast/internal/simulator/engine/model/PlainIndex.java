package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongFunction;

/**
 * The indexes that simulated sets may have. Members have the numbers {@code k} and {@code g}, the
 * list of numbers {@code t} and the text {@code w}, each of which may be null or absent.
 */
public enum PlainIndex {
  UNIQUE_KEY,
  UNIQUE_PAIR,
  UNIQUE_TAGS,
  KEY,
  GROUP,
  PAIR,
  TAGS,
  WORDS,
  LINKED_GROUP;

  public IndexDefinition definition() {
    List<String> fields =
        switch (this) {
          case UNIQUE_KEY, KEY -> List.of("k");
          case UNIQUE_PAIR, PAIR -> List.of("g", "k");
          case UNIQUE_TAGS, TAGS -> List.of("t");
          case GROUP -> List.of("g");
          case WORDS -> List.of("w");
          case LINKED_GROUP -> List.of("a.g");
        };
    return new IndexDefinition(fields, isUnique(), this == WORDS);
  }

  /** Returns one of two names, so that a set can rename an index. */
  public String anyName(SeededRandom random) {
    return name() + (random.oneIn(6) ? "2" : "1");
  }

  /** Returns the indexes that a set's fields define, by name. */
  public static Map<String, PlainIndex> allIn(Map<String, Value> fields) {
    Map<String, PlainIndex> all = new TreeMap<>();
    if (fields.get(IndexDefinition.FIELD) instanceof Value.Struct struct) {
      struct
          .members()
          .keySet()
          .forEach(name -> all.put(name, valueOf(name.substring(0, name.length() - 1))));
    }
    return all;
  }

  boolean isUnique() {
    return this == UNIQUE_KEY || this == UNIQUE_PAIR || this == UNIQUE_TAGS;
  }

  /** Returns the members that share a unique key with another. */
  SmallIdSet duplicatesAmong(SmallIdSet members, LongFunction<StoredObject> objects) {
    SmallIdSet duplicates = new SmallIdSet();
    Map<List<Value>, Long> holders = new HashMap<>();
    members.forEach(
        id -> {
          for (List<Value> key : uniqueKeysOf(objects.apply(id).fields())) {
            Long holder = holders.putIfAbsent(key, id);
            if (holder != null && holder != id) {
              duplicates.addAll(SmallIdSet.of(holder, id));
            }
          }
        });
    return duplicates;
  }

  private List<List<Value>> uniqueKeysOf(Map<String, Value> fields) {
    if (!isUnique()) {
      return List.of();
    }
    List<Value> key =
        definition().fields().stream()
            .map(field -> fields.getOrDefault(field, Value.NULL))
            .toList();
    if (key.get(0) instanceof Value.Array list) {
      return list.elements().stream().map(List::of).toList();
    }
    return key.contains(Value.NULL) ? List.of() : List.of(key);
  }
}
