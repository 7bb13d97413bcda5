package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ListEdits;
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
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Merges the values of one object three ways. Null stands for an absent value. After an undecided
 * conflict, the merge continues with their value, so that it finds all conflicts. Not thread-safe.
 */
public final class ValueMerge {
  /** Merges the three values under one key. Null stands for an absent value. */
  private interface KeyMerger<K> {
    @Nullable Value merge(
        K key, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs);
  }

  private final long id;
  private final String type;
  private final ValueShape shape;
  private final Resolver resolver;
  private final List<MergeConflict> open;
  private final Map<List<String>, List<ListEdits.Step>> records = new LinkedHashMap<>();
  private boolean addsOnce;
  private boolean agrees;
  private Consumer<String> agreed = place -> {};

  /** The merge adds to {@code open} the conflicts that the resolver does not decide. */
  public ValueMerge(
      long id, String type, ValueShape shape, Resolver resolver, List<MergeConflict> open) {
    this.id = id;
    this.type = type;
    this.shape = shape;
    this.resolver = resolver;
    this.open = open;
  }

  /** Counts equal values that both sides added to a list as one addition, as for objects. */
  public ValueMerge addingOnce() {
    addsOnce = true;
    return this;
  }

  /**
   * Takes a change that both sides have made in the same place as one, so a repeat does nothing.
   *
   * @param places is told where a change of mine is left out, since theirs has it already
   */
  public ValueMerge agreeing(Consumer<String> places) {
    agrees = true;
    agreed = places;
    return this;
  }

  /** Notes that both sides have added an element to a persistent set, or both have removed it. */
  public void agreeOn(Value element) {
    if (agrees) {
      agreed.accept(Place.textOf(element));
    }
  }

  /** Takes the records of my edits to this object's lists. */
  public ValueMerge following(List<ListEdits> edits) {
    edits.forEach(each -> records.put(each.path(), each.steps()));
    return this;
  }

  /** After the merge, the records that lead from their lists to the merged lists. */
  public List<ListEdits> listEdits() {
    return records.entrySet().stream()
        .map(it -> new ListEdits(id, it.getKey(), it.getValue()))
        .toList();
  }

  /** Formats a key for the place of a {@link MergeConflict}. */
  public static String placeOf(Value key) {
    return Place.textOf(key);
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
          // Both sides may have moved a renamed field to its new name.
          Value start =
              before != null || ours == null || others == null
                  ? before
                  : shape.formerNamesOf(name).stream()
                      .map(base::get)
                      .filter(Objects::nonNull)
                      .findFirst()
                      .orElse(null);
          return sum != null ? sum : value(Place.ofField(name, shape), start, ours, others);
        });
  }

  /** Merges the values that a persistent map has under one key. */
  public @Nullable Value underKey(
      Value key, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    return value(new Place("", null, shape).element(key), base, mine, theirs);
  }

  /**
   * Merges the outlines of a persistent list, and returns the splices for their outline.
   *
   * @param positions turns an index of their outline into a position in the list
   * @param requireEntry throws for an item that stands for many entries, which nobody can decide on
   */
  public List<Splice> entries(
      List<Value> base,
      List<Value> mine,
      int @Nullable [] origins,
      List<Value> theirs,
      IntUnaryOperator positions,
      Consumer<Value> requireEntry) {
    return new ListMerge(base, mine, origins, theirs, addsOnce, agrees)
        .run(
            index -> agreeOn(Value.of(positions.applyAsInt(index))),
            dispute -> {
              List.of(dispute.base(), dispute.mine(), dispute.theirs())
                  .forEach(items -> items.forEach(requireEntry));
              return decide(
                  new Place("", null, shape), positions.applyAsInt(dispute.theirIndex()), dispute);
            });
  }

  private @Nullable Value value(
      Place place, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    if (FieldDeltas.isSame(base, theirs)) {
      return mine;
    }
    if (FieldDeltas.isSame(base, mine)) {
      return theirs;
    }
    if (agrees && FieldDeltas.isSame(mine, theirs)) {
      agreed.accept(place.text());
      return theirs;
    }
    Value merged =
        base == null || mine == null || theirs == null
            ? null
            : containers(place, base, mine, theirs);
    if (merged != null) {
      return merged;
    }
    List<String> path = place.path();
    if (path != null) {
      records
          .keySet()
          .removeIf(
              inner -> inner.size() >= path.size() && inner.subList(0, path.size()).equals(path));
    }
    if (Objects.equals(base, mine)) {
      return theirs;
    }
    if (Objects.equals(mine, theirs)) {
      agreed.accept(place.text());
      return theirs;
    }
    return decide(place, base, mine, theirs);
  }

  private @Nullable Value decide(
      Place place, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    MergeConflict conflict = new MergeConflict(id, type, place.text(), base, mine, theirs);
    Resolver.Resolution resolution = resolver.resolve(conflict);
    if (resolution.decided()) {
      return resolution.value();
    }
    open.add(conflict);
    return theirs;
  }

  /** Presents a dispute over one element as that element, and any other as lists. */
  private List<Value> decide(Place list, int index, ListMerge.Dispute dispute) {
    if (dispute.base().size() == 1 && dispute.mine().size() <= 1 && dispute.theirs().size() <= 1) {
      Value element =
          decide(
              list.element(Value.of(index)),
              dispute.base().get(0),
              firstOf(dispute.mine()),
              firstOf(dispute.theirs()));
      return Stream.ofNullable(element).toList();
    }
    Value decided =
        decide(
            list.stretch(index, dispute.base().size()),
            new Value.Array(List.copyOf(dispute.base())),
            new Value.Array(List.copyOf(dispute.mine())),
            new Value.Array(List.copyOf(dispute.theirs())));
    return decided instanceof Value.Array array
        ? array.elements()
        : Stream.ofNullable(decided).toList();
  }

  private void agreeAt(Place container, Value key) {
    if (agrees) {
      agreed.accept(container.element(key).text());
    }
  }

  private static @Nullable Value firstOf(List<Value> values) {
    return values.isEmpty() ? null : values.get(0);
  }

  private List<Value> list(Place place, List<Value> base, List<Value> mine, List<Value> theirs) {
    List<String> path = place.path();
    List<ListEdits.Step> steps = path == null ? null : records.remove(path);
    int[] origins = steps == null ? null : ElementOrigins.after(steps, base.size(), mine.size());
    boolean hasSlots =
        switch (place.shape().kind()) {
          case ARRAY -> base.size() == mine.size() && base.size() == theirs.size();
          case UNKNOWN -> origins == null && ArraySlots.arePrimitive(base, mine, theirs);
          default -> false;
        };
    if (hasSlots) {
      return byIndex(place, base, mine, theirs);
    }
    List<Splice> splices =
        new ListMerge(base, mine, origins, theirs, addsOnce, agrees)
            .run(
                index -> agreeAt(place, Value.of(index)),
                dispute -> decide(place, dispute.baseIndex(), dispute));
    if (path != null && origins != null) {
      records.put(path, Splice.stepsOf(splices));
    }
    return Splice.apply(splices, theirs);
  }

  private List<Value> byIndex(Place place, List<Value> base, List<Value> mine, List<Value> theirs) {
    // If both sides shifted the elements, equal values in one position are two additions.
    boolean trustsEqual =
        addsOnce || !(ArraySlots.mayBeShifted(base, mine) || ArraySlots.mayBeShifted(base, theirs));
    boolean hasRows = place.shape().element().kind() == ValueShape.Kind.ARRAY;
    List<Value> merged = new ArrayList<>();
    for (int i = 0; i < base.size(); i++) {
      Value before = base.get(i);
      Value ours = mine.get(i);
      Value others = theirs.get(i);
      if (before.equals(ours) || before.equals(others) || (trustsEqual && ours.equals(others))) {
        if (!before.equals(ours) && !before.equals(others)) {
          agreeAt(place, Value.of(i));
        }
        merged.add(before.equals(others) ? ours : others);
      } else {
        Place slot = place.element(Value.of(i));
        Stream.ofNullable(
                hasRows && !ours.equals(others)
                    ? value(slot, before, ours, others)
                    : decide(slot, before, ours, others))
            .forEach(merged::add);
      }
    }
    return merged;
  }

  /** Merges three containers of one kind. Returns null for any other values, and for whole ones. */
  private @Nullable Value containers(Place place, Value base, Value mine, Value theirs) {
    if (place.shape().kind() == ValueShape.Kind.WHOLE) {
      return null;
    }
    if (base instanceof Value.Array a
        && mine instanceof Value.Array b
        && theirs instanceof Value.Array c) {
      return new Value.Array(list(place, a.elements(), b.elements(), c.elements()));
    }
    if (base instanceof Value.Struct a
        && mine instanceof Value.Struct b
        && theirs instanceof Value.Struct c) {
      return new Value.Struct(
          byKey(
              a.members(),
              b.members(),
              c.members(),
              (key, before, ours, others) -> value(place.member(key), before, ours, others)));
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

  private @Nullable Value tagged(Place place, String tag, Value base, Value mine, Value theirs) {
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
  private @Nullable Value wrapped(Place place, Value base, Value mine, Value theirs) {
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
            : containers(
                a.members().size() == 1 ? place.named(key) : place,
                contents.get(0),
                contents.get(1),
                contents.get(2));
    if (merged == null) {
      return null;
    }
    Map<String, Value> members = new LinkedHashMap<>(a.members());
    members.put(key, merged);
    return new Value.Struct(members);
  }

  /** Merges arrays of set elements, or arrays of key-value pairs. */
  private @Nullable Value keyed(
      Place place, Value base, Value mine, Value theirs, Function<Value, Value> keyOf) {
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
      Place place, Value key, @Nullable Value base, @Nullable Value mine, @Nullable Value theirs) {
    if (FieldDeltas.isSame(base, mine)
        || Objects.equals(base, theirs)
        || Objects.equals(mine, theirs)) {
      if (!Objects.equals(base, mine) && Objects.equals(mine, theirs)) {
        agreeAt(place, key);
      }
      return FieldDeltas.isSame(base, mine) ? theirs : mine;
    }
    // Only a map's entries can differ three ways.
    Value merged = value(place.element(key), valueOf(base), valueOf(mine), valueOf(theirs));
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
