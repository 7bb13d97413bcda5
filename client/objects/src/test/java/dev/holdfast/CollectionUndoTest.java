package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.engine.merge.ValueShape;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The engine undoes changes to persistent collections, and the program reads the result. */
class CollectionUndoTest {
  private static final int SEEDS = Integer.getInteger("holdfast.seeds", 3);
  private static final int KEYS = 120;

  record UndoneCode(int number) implements Comparable<UndoneCode> {
    @Override
    public int compareTo(UndoneCode other) {
      return Integer.compare(number * 37 % KEYS, other.number * 37 % KEYS);
    }
  }

  enum Orders implements Comparator<Object> {
    BACKWARD_TEXT;

    @Override
    public int compare(Object left, Object right) {
      return new StringBuilder((String) left)
          .reverse()
          .compareTo(new StringBuilder((String) right).reverse());
    }
  }

  /** Kinds of keys. The engine knows the order of all but the last two. */
  @SuppressWarnings("ImmutableEnumChecker") // the functions have no state
  enum Keys {
    TEXT(n -> "key " + n, null),
    MIXED_CASE(n -> (n % 2 == 0 ? "K" : "k") + n, String.CASE_INSENSITIVE_ORDER.reversed()),
    LONG(n -> (n - 50L) * n * n * 100_000 + n, Comparator.reverseOrder()),
    REAL(n -> n / 4.0 - 9, null),
    DECIMAL(n -> BigDecimal.valueOf(n * 5L, 1), null),
    ID(n -> new UUID(n * 0x9E37_79B9_7F4A_7C15L, n), null),
    TIME(n -> Instant.ofEpochMilli(n * 250L), null),
    RECORD(UndoneCode::new, null),
    OWN_ORDER(n -> "key " + n, Orders.BACKWARD_TEXT);

    final IntFunction<Object> maker;
    final Comparator<Object> order;

    @SuppressWarnings("unchecked")
    Keys(IntFunction<Object> maker, Comparator<?> order) {
      this.maker = maker;
      this.order = (Comparator<Object>) order;
    }
  }

  @Persistent
  static class UndoneItem {}

  @Persistent
  static class UndoneShelf {
    PersistentMap<Object, Object> map = new PersistentMap<>(null, 4);
    PersistentSet<Object> set = new PersistentSet<>(4);
    PersistentList<Object> list = new PersistentList<>(4);
    List<UndoneItem> items = new ArrayList<>();
    Counter visits = new Counter();
  }

  /** One commit, with the model before and after it. */
  private record Step<M>(long seq, M before, M after) {}

  private final CountedStore stored = new CountedStore();
  private int merged;
  private int uncertain;
  private int nextValue;

  @BeforeEach
  void keepHistory() {
    stored.engine.history().keep(Duration.ofHours(1));
    stored.store.write(ws -> ws.setRoot("shelf", new UndoneShelf()));
  }

  @AfterEach
  void close() {
    assertThat(stored.engine.verify().problems()).isEmpty();
    stored.close();
  }

  @ParameterizedTest
  @EnumSource
  void aMapAndASetFollowTheModelThroughRandomEditsAndUndos(Keys keys) {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed * 100L + keys.ordinal());
      write(
          it -> {
            it.map = new PersistentMap<>(keys.order, 4);
            it.set = new PersistentSet<>(4);
          });
      List<Step<Map<Object, Object>>> steps = new ArrayList<>();
      Map<Object, Object> model = Map.of();
      for (int round = 0; round < 30; round++) {
        long before = seq();
        Map<Object, Object> next =
            steps.size() > 1 && random.nextBoolean()
                ? undoKeyed(keys, recentOf(steps, random), model)
                : editKeyed(keys, random, model);
        if (seq() > before) {
          steps.add(new Step<>(seq(), model, next));
        }
        model = next;
        checkKeyed(keys, model);
      }
    }
    assertThat(merged).isGreaterThan(3 * SEEDS).isGreaterThan(2 * uncertain);
  }

  @Test
  void aListFollowsTheModelThroughRandomEditsAndUndos() {
    for (int seed = 0; seed < 3 * SEEDS; seed++) {
      Random random = new Random(seed);
      write(it -> it.list = new PersistentList<>(4));
      List<Step<List<Object>>> steps = new ArrayList<>();
      List<Object> model = List.of();
      for (int round = 0; round < 20; round++) {
        long before = seq();
        List<Object> next =
            steps.size() > 1 && random.nextBoolean()
                ? undoListed(recentOf(steps, random), model)
                : editListed(random, model);
        if (seq() > before) {
          steps.add(new Step<>(seq(), model, next));
        }
        model = next;
        assertThat(list()).as("seed %d", seed).isEqualTo(model);
        StoredTrees.check(stored, stored.rootRecord("shelf").fields().get("list"));
      }
    }
    assertThat(merged).isGreaterThan(6 * SEEDS).isGreaterThan(2 * uncertain);
  }

  @Test
  void aSetOfObjectsGetsItsElementsBackAmongLaterOnes() {
    write(it -> Stream.generate(UndoneItem::new).limit(40).forEach(it.items::add));
    write(it -> it.set.addAll(it.items.subList(0, 20)));
    long seq = write(it -> it.items.subList(10, 20).forEach(it.set::remove));
    write(it -> it.set.addAll(it.items.subList(20, 40)));
    write(it -> it.set.addAll(List.of("text", 0, false)));

    undo(seq);

    write(it -> assertThat(it.items).hasSize(40).allMatch(it.set::contains));
    write(it -> assertThat(it.set.size()).isEqualTo(43));
  }

  @Test
  void aKeyWhosePlaceOnlyTheProgramKnowsIsAConflict() {
    write(it -> it.map = new PersistentMap<>(Orders.BACKWARD_TEXT, 4));
    write(it -> it.map.putAll(Map.of("a", 1, "c", 1, "e", 1)));
    long seq = write(it -> it.map.remove("c"));
    long later = write(it -> it.map.put("b", 1));

    assertThatThrownBy(() -> undo(seq))
        .isInstanceOf(CommitConflictException.class)
        .hasMessageContainingAll("holdfast.Map", "version " + later, "only the program");
  }

  @Test
  void anEntryThatMovedOnIsNotPutBack() {
    write(it -> it.list.add("x"));
    long toSet = write(it -> it.set.add(it.list.remove(0)));
    write(it -> it.set.add("other"));
    long toMap = write(it -> it.map.put("x", it.set.remove("x")));
    write(it -> it.map.put("other", 1));
    write(it -> it.map.remove("x"));

    assertThatThrownBy(() -> undo(toSet))
        .hasMessageContainingAll("holdfast.Set", "[\"x\"] (back already");
    assertThatThrownBy(() -> undo(toMap))
        .hasMessageContainingAll("holdfast.Map", "[\"x\"] (back already");
    assertThat(list()).isEmpty();
    write(it -> assertThat(List.copyOf(it.set)).containsExactly("other"));
  }

  @Test
  void aKeyGetsItsOldSpellingBack() {
    write(it -> it.map = new PersistentMap<>(Keys.MIXED_CASE.order, 4));
    write(it -> it.map.put("a", 1));
    long seq = write(it -> it.map.put("A", it.map.remove("a")));
    write(it -> it.map.put("b", 2));

    undo(seq);

    write(it -> assertThat(List.copyOf(it.map.keySet())).containsExactly("b", "a"));
  }

  @Test
  void aValueWrittenLaterIntoANodeThatTheCommitMadeStays() {
    write(it -> it.list.addAll(List.of(1, 2, 3, 4)));
    long seq = write(it -> it.list.add(0, 0));
    write(it -> it.list.set(4, 44));

    undo(seq);

    assertThat(list()).containsExactly(1, 2, 3, 44);
  }

  @Test
  void aCounterKeepsLaterAdditions() {
    long seq = write(it -> it.visits.add(5));
    write(it -> it.visits.add(100));
    long undone = undo(seq);
    write(it -> it.visits.add(1_000));
    write(it -> assertThat(it.visits.get()).isEqualTo(1_100));
    undo(undone);
    write(it -> assertThat(it.visits.get()).isEqualTo(1_105));
  }

  @Test
  void aSmallUndoReadsLittleOfALargeCollection() {
    write(
        it -> {
          IntStream.range(0, 10_000)
              .forEach(
                  n -> {
                    it.map.put(n, n);
                    it.list.add(n);
                  });
        });
    long seq =
        write(
            it -> {
              it.map.remove(7_000);
              it.list.remove(7_000);
            });
    write(
        it -> {
          it.map.remove(7_001);
          it.list.add(0, -1);
        });
    long before = stored.storage.recordsRead();

    undo(seq);

    assertThat(stored.storage.recordsRead() - before).as("of over 5,000 nodes").isLessThan(999);
    write(it -> assertThat(it.map.subMap(7_000, 7_002)).isEqualTo(Map.of(7_000, 7_000)));
    write(it -> assertThat(it.list.subList(7_000, 7_003)).containsExactly(6_999, 7_000, 7_001));
  }

  private Map<Object, Object> editKeyed(Keys keys, Random random, Map<Object, Object> model) {
    Map<Object, Object> next = new HashMap<>(model);
    boolean clears = random.nextInt(15) == 0;
    if (clears) {
      next.clear();
    }
    int kind = model.isEmpty() ? 0 : random.nextInt(4);
    for (int left = model.isEmpty() ? 60 : 1 + random.nextInt(random.nextInt(8) == 0 ? 80 : 4);
        left > 0;
        left--) {
      Object key = keys.maker.apply(random.nextInt(KEYS));
      switch (kind == 3 ? random.nextInt(3) : kind) {
        case 0 -> next.put(key, nextValue++);
        case 1 -> next.remove(key);
        default -> next.replace(key, nextValue++);
      }
    }
    write(
        it -> {
          if (clears) {
            it.map.clear();
            it.set.clear();
          }
          model.keySet().stream()
              .filter(key -> !next.containsKey(key))
              .forEach(
                  key -> {
                    it.map.remove(key);
                    it.set.remove(key);
                  });
          next.forEach(
              (key, value) -> {
                if (!value.equals(it.map.get(key))) {
                  it.map.put(key, value);
                  it.set.add(key);
                }
              });
        });
    return next;
  }

  private Map<Object, Object> undoKeyed(
      Keys keys, Step<Map<Object, Object>> step, Map<Object, Object> model) {
    Map<Object, Object> next = new HashMap<>(model);
    boolean clashes = false;
    boolean isAnyBack = false;
    for (int n = 0; n < KEYS; n++) {
      Object key = keys.maker.apply(n);
      Object old = step.before().get(key);
      Object made = step.after().get(key);
      if (!Objects.equals(old, made) && !Objects.equals(old, model.get(key))) {
        clashes |= !Objects.equals(made, model.get(key));
        next.compute(key, (same, present) -> old);
      } else {
        isAnyBack |= !Objects.equals(old, made);
      }
    }
    clashes |= isAnyBack && !next.equals(model);
    try {
      undo(step.seq());
    } catch (CommitConflictException e) {
      if (!clashes) {
        assertThat(keys).as(e.getMessage()).isIn(Keys.RECORD, Keys.OWN_ORDER);
        uncertain++;
      }
      return model;
    }
    assertThat(clashes).isFalse();
    merged += step.after().equals(model) ? 0 : 1;
    return next;
  }

  private void checkKeyed(Keys keys, Map<Object, Object> model) {
    Map<Object, Object> sorted = new TreeMap<>(keys.order);
    sorted.putAll(model);
    write(
        it -> {
          assertThat(List.copyOf(it.map.entrySet())).isEqualTo(List.copyOf(sorted.entrySet()));
          assertThat(it.set.size()).isEqualTo(model.size());
          model.forEach(
              (key, value) ->
                  assertThat(it.set.contains(key) && value.equals(it.map.get(key))).isTrue());
        });
    StoredTrees.check(stored, stored.rootRecord("shelf").fields().get("map"));
    StoredTrees.check(stored, stored.rootRecord("shelf").fields().get("set"));
  }

  private List<Object> editListed(Random random, List<Object> model) {
    List<Object> next = new ArrayList<>(model);
    List<Consumer<List<Object>>> edits = new ArrayList<>();
    for (int left = model.isEmpty() ? 60 : 1 + random.nextInt(3); left > 0; left--) {
      int at = random.nextInt(next.size() + 1);
      int end = Math.min(next.size(), at + 1 + random.nextInt(random.nextInt(5) == 0 ? 20 : 1));
      List<Object> values =
          IntStream.range(0, random.nextInt(5) == 0 ? 9 : 1)
              .<Object>mapToObj(n -> nextValue++)
              .toList();
      Consumer<List<Object>> edit =
          switch (model.isEmpty() || at == end ? 0 : random.nextInt(3)) {
            case 0 -> list -> list.addAll(at, values);
            case 1 -> list -> list.subList(at, end).clear();
            default -> list -> list.set(at, values.get(0));
          };
      edit.accept(next);
      edits.add(edit);
    }
    write(it -> edits.forEach(edit -> edit.accept(it.list)));
    return next;
  }

  /** The tree must merge as the whole list would, if it were one field. */
  private List<Object> undoListed(Step<List<Object>> step, List<Object> model) {
    Value asOneField = mergedAsOneField(step, model);
    try {
      undo(step.seq());
    } catch (CommitConflictException e) {
      assertThat(model).as(e.getMessage()).isNotEqualTo(step.after());
      uncertain += asOneField == null ? 0 : 1;
      return model;
    }
    merged += step.after().equals(model) ? 0 : 1;
    List<Object> result = list();
    if (Stream.of(step.before(), step.after(), model)
        .allMatch(it -> Set.copyOf(it).size() == it.size())) {
      List<Object> restored = without(step.before(), step.after());
      List<Object> staying =
          without(without(model, restored), without(step.after(), step.before()));
      assertThat(result).containsAll(restored);
      if (!model.containsAll(without(step.after(), step.before()))) {
        assertThat(result).as("a part was back already").isEqualTo(model);
      }
      if (among(step.before(), step.after()).equals(among(step.after(), step.before()))) {
        assertThat(without(result, restored)).isEqualTo(staying);
      }
      if (asOneField != null) {
        assertThat(fieldsOf(result).get("list")).isEqualTo(asOneField);
      }
    }
    return result;
  }

  private static Value mergedAsOneField(Step<List<Object>> step, List<Object> model) {
    List<MergeConflict> open = new ArrayList<>();
    List<String> back = new ArrayList<>();
    Map<String, Value> fields =
        new ValueMerge(1, "", ValueShape.UNKNOWN, Resolver.SET_ASIDE, open)
            .agreeing(back::add)
            .fields(fieldsOf(step.after()), fieldsOf(step.before()), fieldsOf(model), Set.of());
    return open.isEmpty() && (back.isEmpty() || fields.equals(fieldsOf(model)))
        ? fields.get("list")
        : null;
  }

  private static List<Object> without(List<Object> list, List<Object> others) {
    return list.stream().filter(Predicate.not(new HashSet<>(others)::contains)).toList();
  }

  private static Map<String, Value> fieldsOf(List<Object> list) {
    return Map.of(
        "list", new Value.Array(list.stream().map(it -> Value.of(it.toString())).toList()));
  }

  private static List<Object> among(List<Object> list, List<Object> others) {
    return list.stream().filter(new HashSet<>(others)::contains).toList();
  }

  private static <M> Step<M> recentOf(List<Step<M>> steps, Random random) {
    return steps.get(steps.size() - 1 - random.nextInt(Math.min(steps.size(), 5)));
  }

  private List<Object> list() {
    List<Object> copy = new ArrayList<>();
    write(it -> copy.addAll(it.list));
    return copy;
  }

  private long write(Consumer<UndoneShelf> work) {
    stored.store.write(ws -> work.accept(ws.root("shelf", UndoneShelf.class)));
    return seq();
  }

  private long undo(long seq) {
    return stored.engine.history().undo(seq, Provenance.NONE, null).seq();
  }

  private long seq() {
    return stored.engine.info().seq();
  }
}
