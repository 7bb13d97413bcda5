package dev.holdfast.internal.offline.merge;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Merges the values of one object three ways. Null stands for an absent value. After an undecided
 * conflict, the merge continues with their value, so that it finds all conflicts. Not thread-safe.
 */
public final class ValueMerge {
  private static final int LONGEST_KEY_SHOWN = 60;

  /** Merges the three values under one key. Null stands for an absent value. */
  private interface KeyMerger<K> {
    @Nullable Value merge(
        K key, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs);
  }

  private final long id;
  private final String type;
  private final Resolver resolver;
  private final List<MergeConflict> open;
  private boolean addsOnce;

  /** The merge adds to {@code open} the conflicts that the resolver does not decide. */
  public ValueMerge(long id, String type, Resolver resolver, List<MergeConflict> open) {
    this.id = id;
    this.type = type;
    this.resolver = resolver;
    this.open = open;
  }

  /** Counts equal values that both sides added to a list as one addition, as for objects. */
  public ValueMerge addingOnce() {
    addsOnce = true;
    return this;
  }

  /** Formats a key for the place of a {@link MergeConflict}. */
  public static String placeOf(Value key) {
    String text =
        key instanceof Value.Text name
            ? StoreException.quote(name.value())
            : key instanceof Value.Int number ? Long.toString(number.value()) : key.toString();
    return "["
        + (text.length() > LONGEST_KEY_SHOWN ? text.substring(0, LONGEST_KEY_SHOWN) + "..." : text)
        + "]";
  }

  /** Merges an object's fields. {@code added} names the fields that mine only incremented. */
  public Map<String, Value> fields(
      Map<String, Value> base,
      Map<String, Value> mine,
      Map<String, Value> theirs,
      Set<String> added) {
    return byKey(
        base,
        mine,
        theirs,
        (name, before, ours, others) -> {
          Value sum = added.contains(name) ? sum(before, ours, others) : null;
          return sum != null ? sum : value(name, before, ours, others);
        });
  }

  public @Nullable Value value(
      String place, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    if (FieldDeltas.isSame(base, theirs)) {
      return mine;
    }
    if (FieldDeltas.isSame(base, mine)) {
      return theirs;
    }
    Value merged =
        base == null || mine == null || theirs == null
            ? null
            : containers(place, base, mine, theirs);
    if (merged != null) {
      return merged;
    }
    if (Objects.equals(mine, theirs) || Objects.equals(base, mine)) {
      return Objects.equals(mine, theirs) ? mine : theirs;
    }
    MergeConflict conflict = new MergeConflict(id, type, place, base, mine, theirs);
    Resolver.Resolution resolution = resolver.resolve(conflict);
    if (resolution.decided()) {
      return resolution.value();
    }
    open.add(conflict);
    return theirs;
  }

  /** Keeps the elements that neither side removed. In one place, their additions come first. */
  public List<Value> list(String place, List<Value> base, List<Value> mine, List<Value> theirs) {
    ListEdits ours = new ListEdits(base, mine);
    ListEdits others = new ListEdits(base, theirs);
    Map<Value, Integer> spent = addsOnce ? others.additions() : others.addedObjects();
    Map<Value, Integer> spentOfTheirs = new HashMap<>();
    Map<Value, Integer> addedHere = ours.additions();
    for (int i = 0; i < base.size(); i++) {
      Value value = base.get(i);
      // A move does not bring back an element that the other side has removed.
      if (ours.took(i) && others.took(i)) {
        if (!addedHere.containsKey(value)) {
          spentOfTheirs.merge(value, others.mayHaveMoved(i) ? 1 : 0, Integer::sum);
        } else if (ours.mayHaveMoved(i) && !spent.containsKey(value)) {
          spent.put(value, 1);
        }
      }
    }
    List<Value> merged = new ArrayList<>();
    for (int i = 0; i <= base.size(); i++) {
      others.insertedBefore(i).stream()
          .filter(value -> shows(value, spentOfTheirs))
          .forEach(merged::add);
      ours.insertedBefore(i).stream().filter(value -> shows(value, spent)).forEach(merged::add);
      if (i < base.size()) {
        Value ourElement = ours.took(i) ? shown(ours.elements[i], spent) : base.get(i);
        Value theirElement =
            others.took(i) ? shown(others.elements[i], spentOfTheirs) : base.get(i);
        Optional.ofNullable(element(place + "[" + i + "]", base.get(i), ourElement, theirElement))
            .ifPresent(merged::add);
      }
    }
    return merged;
  }

  /** Returns whether the lists may be an array of primitives, which must keep its length. */
  static boolean isFixed(List<Value> base, List<Value> mine, List<Value> theirs) {
    return base.size() == mine.size()
        && base.size() == theirs.size()
        && Stream.of(base, mine, theirs)
            .flatMap(List::stream)
            .allMatch(
                each ->
                    each instanceof Value.Int
                        || each instanceof Value.Real
                        || each instanceof Value.Bool);
  }

  private List<Value> byIndex(
      String place, List<Value> base, List<Value> mine, List<Value> theirs) {
    return IntStream.range(0, base.size())
        .mapToObj(i -> value(place + "[" + i + "]", base.get(i), mine.get(i), theirs.get(i)))
        .filter(Objects::nonNull)
        .toList();
  }

  private static boolean shows(Value added, Map<Value, Integer> spent) {
    return !spent.containsKey(added) || spent.merge(added, -1, Integer::sum) < 0;
  }

  private static @Nullable Value shown(@Nullable Value added, Map<Value, Integer> spent) {
    return added != null && shows(added, spent) ? added : null;
  }

  private @Nullable Value element(
      String place, Value base, @Nullable Value mine, @Nullable Value theirs) {
    if (mine != null && theirs != null) {
      return value(place, base, mine, theirs);
    }
    // A new element that replaces an element which the other side removed is an addition.
    Value rest = mine != null ? mine : theirs;
    return base.equals(rest) ? null : rest;
  }

  /** Merges three containers of one kind. Returns null for any other values. */
  private @Nullable Value containers(String place, Value base, Value mine, Value theirs) {
    if (base instanceof Value.Array a
        && mine instanceof Value.Array b
        && theirs instanceof Value.Array c) {
      return new Value.Array(
          isFixed(a.elements(), b.elements(), c.elements())
              ? byIndex(place, a.elements(), b.elements(), c.elements())
              : list(place, a.elements(), b.elements(), c.elements()));
    }
    if (base instanceof Value.Struct a
        && mine instanceof Value.Struct b
        && theirs instanceof Value.Struct c) {
      return new Value.Struct(
          byKey(
              a.members(),
              b.members(),
              c.members(),
              (key, before, ours, others) ->
                  value(place + placeOf(Value.of(key)), before, ours, others)));
    }
    if (base instanceof Value.Tagged a
        && mine instanceof Value.Tagged b
        && theirs instanceof Value.Tagged c
        && a.tag().equals(b.tag())
        && a.tag().equals(c.tag())) {
      Value merged = tagged(place, a.tag(), a.value(), b.value(), c.value());
      return merged == null ? null : new Value.Tagged(a.tag(), merged);
    }
    return null;
  }

  private @Nullable Value tagged(String place, String tag, Value base, Value mine, Value theirs) {
    return switch (tag) {
      case "set" -> keyed(place, base, mine, theirs, Function.identity());
      case "map" ->
          keyed(
              place,
              base,
              mine,
              theirs,
              pair ->
                  pair instanceof Value.Array both && !both.elements().isEmpty()
                      ? both.elements().get(0)
                      : pair);
      case "immutable", Value.Tagged.LAZY -> containers(place, base, mine, theirs);
      case "typed", "sorted" -> wrapped(place, base, mine, theirs);
      default -> null;
    };
  }

  /** Merges the content of structs that also name a type or order, if they agree on that. */
  private @Nullable Value wrapped(String place, Value base, Value mine, Value theirs) {
    if (!(base instanceof Value.Struct a
            && mine instanceof Value.Struct b
            && theirs instanceof Value.Struct c)
        || a.members().isEmpty()) {
      return null;
    }
    String key = a.members().size() == 1 ? a.members().keySet().iterator().next() : "items";
    List<Value> contents = new ArrayList<>();
    Set<Map<String, Value>> labels = new HashSet<>();
    for (Value.Struct each : List.of(a, b, c)) {
      Map<String, Value> rest = new HashMap<>(each.members());
      Optional.ofNullable(rest.remove(key)).ifPresent(contents::add);
      labels.add(rest);
    }
    Value merged =
        labels.size() > 1 || contents.size() < 3
            ? null
            : containers(place, contents.get(0), contents.get(1), contents.get(2));
    if (merged == null) {
      return null;
    }
    Map<String, Value> members = new LinkedHashMap<>(a.members());
    members.put(key, merged);
    return new Value.Struct(members);
  }

  /** Merges arrays of set elements, or arrays of key-value pairs. */
  private @Nullable Value keyed(
      String place, Value base, Value mine, Value theirs, Function<Value, Value> keyOf) {
    if (!(base instanceof Value.Array a
        && mine instanceof Value.Array b
        && theirs instanceof Value.Array c)) {
      return null;
    }
    KeyMerger<Value> merger =
        (key, before, ours, others) -> entry(place, key, before, ours, others);
    Map<Value, Value> merged = byKey(index(a, keyOf), index(b, keyOf), index(c, keyOf), merger);
    return new Value.Array(List.copyOf(merged.values()));
  }

  private @Nullable Value entry(
      String place, Value key, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    if (FieldDeltas.isSame(base, mine)
        || Objects.equals(base, theirs)
        || Objects.equals(mine, theirs)) {
      return FieldDeltas.isSame(base, mine) ? theirs : mine;
    }
    // Only a map's entries can differ three ways.
    Value merged = value(place + placeOf(key), valueOf(base), valueOf(mine), valueOf(theirs));
    return merged == null ? null : Value.array(key, merged);
  }

  private static @Nullable Value valueOf(@Nullable Value pair) {
    return pair instanceof Value.Array both && both.elements().size() == 2
        ? both.elements().get(1)
        : pair;
  }

  private static Map<Value, Value> index(Value.Array items, Function<Value, Value> keyOf) {
    Map<Value, Value> byKey = new LinkedHashMap<>();
    items.elements().forEach(item -> byKey.put(keyOf.apply(item), item));
    return byKey;
  }

  private static <K> Map<K, Value> byKey(
      Map<K, Value> base, Map<K, Value> mine, Map<K, Value> theirs, KeyMerger<K> merger) {
    Set<K> keys = new LinkedHashSet<>(theirs.keySet());
    keys.removeAll(movedToEnd(base.keySet(), mine.keySet()));
    keys.addAll(mine.keySet());
    keys.addAll(base.keySet());
    Map<K, Value> merged = new LinkedHashMap<>();
    for (K key : keys) {
      Value value = merger.merge(key, base.get(key), mine.get(key), theirs.get(key));
      if (value != null) {
        merged.put(key, value);
      }
    }
    return merged;
  }

  /** Returns the keys that were removed and added again, which a linked map or set has last. */
  private static <K> Set<K> movedToEnd(Set<K> before, Set<K> after) {
    Set<K> moved = new HashSet<>();
    Iterator<K> earlier = before.iterator();
    for (K key : after) {
      boolean isInOrder = !before.contains(key);
      while (!isInOrder && earlier.hasNext()) {
        isInOrder = earlier.next().equals(key);
      }
      if (!isInOrder) {
        moved.add(key);
      }
    }
    return moved;
  }

  private static @Nullable Value sum(
      @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    BigDecimal before = numberIn(base);
    BigDecimal after = numberIn(mine);
    BigDecimal others = numberIn(theirs);
    return before == null || after == null || others == null
        ? null
        : Value.of(others.add(after.subtract(before)));
  }

  /** Returns the number that an increment starts from, or null if the value is no number. */
  public static @Nullable BigDecimal numberIn(@Nullable Value value) {
    return value == null || value instanceof Value.Null ? BigDecimal.ZERO : Values.decimal(value);
  }
}
