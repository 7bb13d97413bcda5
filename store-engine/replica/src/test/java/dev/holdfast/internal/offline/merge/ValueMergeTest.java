package dev.holdfast.internal.offline.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValueMergeTest {
  private final List<MergeConflict> open = new ArrayList<>();
  private final ValueMerge merge = new ValueMerge(1, "Room", Resolver.SET_ASIDE, open);

  /** A letter is a text, and a digit is a reference. */
  private static Value list(String items) {
    return new Value.Array(
        items
            .chars()
            .mapToObj(
                it ->
                    Character.isDigit(it) ? Value.ref(it - '0') : Value.of(Character.toString(it)))
            .toList());
  }

  private static Value tagged(String tag, Value content) {
    return new Value.Tagged(tag, content);
  }

  private static Value struct(String key, Value value) {
    return new Value.Struct(Map.of(key, value));
  }

  private static Value pairs(long... keysAndValues) {
    return tagged(
        "map",
        new Value.Array(
            IntStream.range(0, keysAndValues.length / 2)
                .mapToObj(
                    i ->
                        Value.array(
                            Value.of(keysAndValues[2 * i]), Value.of(keysAndValues[2 * i + 1])))
                .toList()));
  }

  @ParameterizedTest
  @CsvSource({
    "ab, abx, aby, abyx",
    "'', x, x, xx",
    "12, 123, 123, 123",
    "abc, bc, ab, b",
    "abc, ac, ac, ac",
    "abc, axbc, ac, axc",
    "aaa, xaa, aya, xya",
    "abc, bca, bc, bc",
    "123, 231, 213, 213",
    "ab, ax, a, ax",
    "ab, a, ay, ay",
    "ab, '', abc, c",
    "abc, bc, bca, bc",
    "123, 23, 231, 23",
    "abcd, xbca, xbcd, xbca"
  })
  void listsKeepBothSidesAdditionsAndRemovals(
      String base, String mine, String theirs, String merged) {
    assertThat(merge.value("doors", list(base), list(mine), list(theirs))).isEqualTo(list(merged));
    assertThat(open).isEmpty();
  }

  @Test
  void twoValuesInOnePlaceOfAListConflict() {
    merge.value("doors", list("abc"), list("axc"), list("ayc"));
    assertThat(open)
        .containsExactly(
            new MergeConflict(1, "Room", "doors[1]", Value.of("b"), Value.of("x"), Value.of("y")));
  }

  @Test
  void setsMergeByElementInsideTheirWrappers() {
    UnaryOperator<Value> wrap =
        items ->
            tagged(
                "immutable",
                tagged("typed", struct("java.util.LinkedHashSet", tagged("set", items))));
    assertThat(
            merge.value(
                "tags", wrap.apply(list("abc")), wrap.apply(list("bcxz")), wrap.apply(list("zab"))))
        .isEqualTo(wrap.apply(list("zbx")));
  }

  @Test
  void mapsMergeByKeyAndConflictWhereOneRemovesWhatTheOtherChanges() {
    assertThat(
            merge.value(
                "sizes", pairs(1, 1, 2, 2, 3, 3), pairs(1, 9, 3, 7, 4, 4), pairs(1, 1, 2, 2, 5, 5)))
        .isEqualTo(pairs(1, 9, 5, 5, 4, 4));
    assertThat(open)
        .containsExactly(new MergeConflict(1, "Room", "sizes[3]", Value.of(3), Value.of(7), null));
  }

  @Test
  void valuesOfTwoTypesAreNeverMixed() {
    Value circle = tagged("typed", struct("Circle", struct("r", Value.of(1))));
    merge.value(
        "shape",
        circle,
        tagged("typed", struct("Square", struct("a", Value.of(1)))),
        tagged("typed", struct("Line", struct("b", Value.of(1)))));
    assertThat(open).extracting(MergeConflict::place).containsExactly("shape");
  }

  @Test
  void additionsToANumberAddUpEvenWhenTheyAreEqual() {
    assertThat(
            merge.fields(
                Map.of("n", Value.of(1)),
                Map.of("n", Value.of(3)),
                Map.of("n", Value.of(3)),
                Set.of("n")))
        .containsEntry("n", Value.of(5));
  }

  @Test
  void aResolverCanRemoveAField() {
    Map<String, Value> merged =
        new ValueMerge(1, "Room", Resolver.MINE, open)
            .fields(
                Map.of("a", Value.of(1)),
                Map.of(),
                Map.of("a", Value.of(2), "b", Value.of(3)),
                Set.of());
    assertThat(merged).containsOnlyKeys("b");
  }

  @ParameterizedTest
  @ValueSource(ints = {5, 40, 20_000})
  void randomEditsOfDistinctElementsAllShowInOrder(int size) {
    Random random = new Random(size);
    for (int round = 0; round < 40_000 / size; round++) {
      List<Value> base = LongStream.range(0, size).mapToObj(i -> Value.of(10 * i)).toList();
      List<Value> mine = new ArrayList<>();
      List<Value> theirs = new ArrayList<>();
      List<Value> expected = new ArrayList<>();
      for (long i = 0; i < size; i++) {
        // Mine only adds, so no two changes meet in one place.
        boolean removed = random.nextInt(5) == 0;
        List<Value> added = random.nextInt(5) == 0 ? List.of(Value.of(10 * i + 1)) : List.of();
        mine.add(Value.of(10 * i));
        mine.addAll(added);
        if (!removed) {
          theirs.add(Value.of(10 * i));
          expected.add(Value.of(10 * i));
        }
        expected.addAll(added);
      }
      assertThat(merge.list("", base, mine, theirs)).isEqualTo(expected);
      assertThat(merge.list("", base, theirs, mine)).isEqualTo(expected);
    }
  }

  @Test
  void aLongListOfFewDistinctValuesKeepsEditsAtBothEnds() {
    List<Value> base = LongStream.range(0, 9_000).mapToObj(i -> Value.of(i % 7)).toList();
    List<Value> theirs = new ArrayList<>(base);
    theirs.remove(8_990);
    theirs.remove(3);
    List<Value> mine = new ArrayList<>(base);
    mine.add(4_000, Value.of("x"));
    List<Value> expected = new ArrayList<>(theirs);
    expected.add(3_999, Value.of("x"));
    assertThat(merge.list("", base, mine, theirs)).isEqualTo(expected);
  }

  @Test
  void anArrayOfNumbersKeepsItsLength() {
    Function<String, Value> numbers =
        digits -> new Value.Array(digits.chars().mapToObj(it -> Value.of(it - '0')).toList());
    assertThat(
            merge.value(
                "grid", numbers.apply("0100"), numbers.apply("1000"), numbers.apply("0105")))
        .isEqualTo(numbers.apply("1005"));
    merge.value("grid", numbers.apply("07"), numbers.apply("50"), numbers.apply("97"));
    assertThat(open).extracting(MergeConflict::place).containsExactly("grid[0]");
  }
}
