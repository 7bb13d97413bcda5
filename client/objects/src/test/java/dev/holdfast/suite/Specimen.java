package dev.holdfast.suite;

import dev.holdfast.Converter;
import dev.holdfast.Counter;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.PersistentMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An object with every kind of value, and the ways to get hold of a part of it and change that. */
@Persistent
final class Specimen {
  static final Options OPTIONS =
      Options.defaults()
          .withConverter(Converter.of(Date.class, Long.class, Date::getTime, Date::new));

  record Sample(String name, long[] readings, Date taken) {}

  /** A part that a program may keep, and a change to it that depends on a number. */
  record Way(String name, Function<Specimen, Object> part, ObjIntConsumer<Object> change) {}

  static final Way DATE = way("date", s -> s.date, (it, n) -> it.setTime(n));
  static final Way IN_RECORD =
      way("array in a record", s -> s.sample.readings(), (it, n) -> it[0] = n);
  static final Way NUMBERS = way("int array", s -> s.numbers, (it, n) -> it[n % 2] = n);

  @SuppressWarnings("unchecked")
  static final List<Way> WAYS =
      List.of(
          DATE,
          IN_RECORD,
          NUMBERS,
          way("byte array", s -> s.bytes, (it, n) -> it[0]++),
          way("outer array", s -> s.grid, (it, n) -> it[1] = new int[] {n}),
          way("inner array", s -> s.grid[0], (it, n) -> it[0] = n),
          way("date in a record", s -> s.sample.taken(), (it, n) -> it.setTime(n)),
          way("date in an array", s -> s.dates[0], (it, n) -> it.setTime(n)),
          way("concrete list", s -> s.concrete, (it, n) -> it.add("c" + n)),
          way("list", s -> s.list, (it, n) -> it.add(0, "l" + n)),
          way("set", s -> s.set, (it, n) -> it.add((long) n)),
          way("order of keys", s -> s.ordered, (it, n) -> moveFirstToEnd(it)),
          way("array in a map", s -> s.named.get("a"), (it, n) -> it[0] = n),
          way("map of arrays", s -> s.named, (it, n) -> it.put("k" + n % 3, new int[] {n})),
          way("list in a list", s -> s.rows.get(0), (it, n) -> it.add("r" + n)),
          way("array in a set", s -> s.arrays.iterator().next(), (it, n) -> it[0] = n),
          way("array in an optional", s -> s.maybe.orElseThrow(), (it, n) -> it[0] = n),
          way("declared as Object", s -> (List<Object>) s.anything, (it, n) -> it.add(n)),
          way("array in a persistent map", s -> s.large.get("a"), (it, n) -> it[0] = n));

  /** Changes that need the object itself, and leave its parts in their places. */
  static final List<ObjIntConsumer<Specimen>> EDITS =
      List.of(
          (s, n) -> s.number = n,
          (s, n) -> s.text = n % 3 == 0 ? null : "t" + n,
          (s, n) -> s.numbers[n % 2] += n,
          (s, n) -> s.bytes[s.bytes.length - 1] = (byte) n,
          (s, n) -> s.unit = TimeUnit.values()[n % 5],
          (s, n) -> s.link = n % 2 == 0 ? null : new Specimen(n),
          (s, n) -> s.large.put("k" + n % 3, new int[] {n}),
          (s, n) -> s.visits.add(n),
          (s, n) -> s.setByReflection("number", s.number + n),
          (s, n) -> s.setByReflection("text", s.number + "r" + n));

  /** Changes after which a part that was kept is the program's own. */
  static final List<ObjIntConsumer<Specimen>> REPLACEMENTS =
      List.of(
          (s, n) -> s.numbers = new int[] {n, n},
          (s, n) -> s.date = new Date(n),
          (s, n) -> s.sample = new Sample("s" + n, s.sample.readings(), new Date(n)),
          (s, n) -> s.list = new ArrayList<>(List.of("n" + n)),
          (s, n) -> s.concrete = new ArrayList<>(s.list),
          (s, n) -> s.setByReflection("bytes", new byte[] {(byte) s.number, (byte) n}));

  int number;
  String text = "t";
  TimeUnit unit = TimeUnit.DAYS;
  Specimen link;
  int[] numbers = {1, 2};
  byte[] bytes = {1, 2};
  int[][] grid = {{1}, {2}};
  Date date = new Date(1);
  Date[] dates = {new Date(2)};
  Sample sample = new Sample("s", new long[] {1}, new Date(3));
  ArrayList<String> concrete = new ArrayList<>();
  List<String> list = new ArrayList<>();
  Set<Long> set = new TreeSet<>();
  LinkedHashMap<String, Integer> ordered =
      new LinkedHashMap<>(new TreeMap<>(Map.of("a", 1, "b", 2, "c", 3)));
  Map<String, int[]> named = new TreeMap<>(Map.of("a", new int[] {1}));
  List<List<String>> rows = new ArrayList<>(List.of(new ArrayList<>()));
  Set<int[]> arrays = new LinkedHashSet<>(List.of(new int[] {1}));
  Optional<int[]> maybe = Optional.of(new int[] {1});
  Object anything = new ArrayList<>();
  final Map<String, int[]> large = new PersistentMap<>(Map.of("a", new int[] {1}));
  final Counter visits = new Counter();

  Specimen(int number) {
    this.number = number;
  }

  String describe() {
    return Stream.of(
            number,
            text,
            unit,
            link == null ? null : link.number,
            numbers,
            bytes,
            grid,
            date,
            dates,
            sample.name(),
            sample.readings(),
            sample.taken(),
            concrete,
            list,
            set,
            ordered,
            named,
            rows,
            arrays,
            maybe.orElseThrow(),
            anything,
            large,
            visits.get())
        .map(Specimen::show)
        .collect(Collectors.joining(" "));
  }

  private void setByReflection(String name, Object value) {
    try {
      Specimen.class.getDeclaredField(name).set(this, value);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }

  private static String show(Object value) {
    if (value instanceof Date date) {
      return "@" + date.getTime();
    } else if (value instanceof Map<?, ?> map) {
      return show(map.keySet()) + show(map.values());
    } else if (value instanceof Object[] array) {
      return show(Arrays.asList(array));
    } else if (value instanceof Collection<?> all) {
      return all.stream().map(Specimen::show).toList().toString();
    }
    return Arrays.deepToString(new Object[] {value});
  }

  private static void moveFirstToEnd(Map<String, Integer> map) {
    String first = map.keySet().iterator().next();
    map.put(first, map.remove(first));
  }

  @SuppressWarnings("unchecked")
  private static <T> Way way(String name, Function<Specimen, T> part, ObjIntConsumer<T> change) {
    return new Way(name, part::apply, (it, n) -> change.accept((T) it, n));
  }
}
