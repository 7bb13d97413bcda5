package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ElementOrigins;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The change that one commit made to a persistent collection. Outboxes store it, so its format is
 * fixed.
 *
 * @param base the collection's {@link Outline} before the commit
 * @param mine the outline after the commit, with the same tokens
 * @param opened the nodes whose entries are listed in {@code base}
 * @param origins for a list, the {@link ElementOrigins} of {@code mine}, or null if they are not
 *     known
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record CollectionIntent(
    List<Value> base, List<Value> mine, IdSet opened, int @Nullable [] origins) {
  /** The intent to refill a set because the order of its elements' ids has changed. */
  static final Map<String, Value> RESORT = Map.of("resort", Value.of(true));

  private static final String ORIGINS = "origins";
  private static final String OBSTACLE = "obstacle";

  /** The intent of a change that can be pushed only if nobody else changed the collection. */
  static Map<String, Value> unrepeatable(String obstacle) {
    return Map.of(OBSTACLE, Value.of(obstacle));
  }

  static CollectionIntent of(Map<String, Value> stored) {
    if (stored.get(OBSTACLE) instanceof Value.Text obstacle) {
      throw new UnrepeatableException(obstacle.value(), null);
    }
    return new CollectionIntent(
        list(stored, "base"),
        list(stored, "mine"),
        IdSet.of(
            list(stored, "opened").stream().mapToLong(id -> ((Value.Int) id).value()).toArray()),
        stored.containsKey(ORIGINS) ? originsOf(list(stored, ORIGINS)) : null);
  }

  Map<String, Value> stored() {
    Map<String, Value> stored = new LinkedHashMap<>();
    stored.put("base", new Value.Array(base));
    stored.put("mine", new Value.Array(mine));
    stored.put(
        "opened", new Value.Array(Arrays.stream(opened.toArray()).mapToObj(Value::of).toList()));
    if (origins != null) {
      stored.put(ORIGINS, new Value.Array(Arrays.stream(origins).mapToObj(Value::of).toList()));
    }
    try {
      FieldDeltas.writeFields(stored, new ByteSink());
      return stored;
    } catch (StoreException tooLarge) {
      return unrepeatable("it changes too many entries at once");
    }
  }

  List<Value> removed() {
    return without(base, mine);
  }

  List<Value> added() {
    return without(mine, base);
  }

  /** Returns this intent with other items in place of some tokens. */
  CollectionIntent expanding(Function<Value, List<Value>> expansion) {
    List<Value> wideBase = new ArrayList<>();
    int[] starts = new int[base.size()];
    for (int i = 0; i < starts.length; i++) {
      starts[i] = wideBase.size();
      wideBase.addAll(expansion.apply(base.get(i)));
    }
    List<Value> wideMine = new ArrayList<>();
    IntStream.Builder wideOrigins = IntStream.builder();
    for (int i = 0; i < mine.size(); i++) {
      List<Value> items = expansion.apply(mine.get(i));
      wideMine.addAll(items);
      for (int offset = 0; origins != null && offset < items.size(); offset++) {
        wideOrigins.add(
            origins[i] == ElementOrigins.NEW ? ElementOrigins.NEW : starts[origins[i]] + offset);
      }
    }
    return new CollectionIntent(
        wideBase, wideMine, opened, origins == null ? null : wideOrigins.build().toArray());
  }

  private static int[] originsOf(List<Value> stored) {
    return stored.stream().mapToInt(it -> (int) ((Value.Int) it).value()).toArray();
  }

  /** Counts how many of the base's entries with a removed value are missing from theirs. */
  long removalsMissingFrom(List<Value> theirs) {
    Map<Value, Long> left = counts(mine);
    Map<Value, Long> found = counts(theirs);
    return counts(base).entrySet().stream()
        .filter(entry -> left.getOrDefault(entry.getKey(), 0L) < entry.getValue())
        .mapToLong(entry -> Math.max(entry.getValue() - found.getOrDefault(entry.getKey(), 0L), 0))
        .sum();
  }

  private static Map<Value, Long> counts(List<Value> items) {
    return items.stream().collect(Collectors.groupingBy(item -> item, Collectors.counting()));
  }

  private static List<Value> without(List<Value> these, List<Value> those) {
    Set<Value> others = new HashSet<>(those);
    return these.stream().filter(item -> !others.contains(item)).toList();
  }

  private static List<Value> list(Map<String, Value> stored, String name) {
    return ((Value.Array) Objects.requireNonNull(stored.get(name))).elements();
  }
}
