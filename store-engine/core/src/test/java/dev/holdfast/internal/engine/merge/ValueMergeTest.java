package dev.holdfast.internal.engine.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ListEdits;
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
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValueMergeTest {
  private final List<MergeConflict> open = new ArrayList<>();
  private final ValueMerge merge =
      new ValueMerge(1, "Room", ValueShape.UNKNOWN, Resolver.SET_ASIDE, open);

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

  private Value merged(String field, Value base, Value mine, Value theirs) {
    return merge
        .fields(Map.of(field, base), Map.of(field, mine), Map.of(field, theirs), Set.of())
        .get(field);
  }

  private List<Value> mergedList(List<Value> base, List<Value> mine, List<Value> theirs) {
    return Splice.apply(
        merge.entries(base, mine, null, theirs, index -> index, item -> {}), theirs);
  }

  /**
   * Steps are written as "-0 +2 =1": a removal, an insertion and a replacement at those indexes.
   */
  private static List<ListEdits> record(String steps) {
    Map<Character, ListEdits.Kind> kinds =
        Map.of('-', ListEdits.Kind.REMOVE, '+', ListEdits.Kind.INSERT, '=', ListEdits.Kind.REPLACE);
    return steps.isEmpty()
        ? List.of()
        : List.of(
            new ListEdits(
                1,
                List.of("doors"),
                Stream.of(steps.split(" "))
                    .map(it -> new ListEdits.Step(kinds.get(it.charAt(0)), it.charAt(1) - '0', 1))
                    .toList()));
  }

  @ParameterizedTest
  @CsvSource({
    "ab, '', abx, aby, abyx",
    "'', '', x, x, xx",
    "12, '', 123, 123, 123",
    "abc, '', bc, ab, b",
    "abc, '', ac, ac, ac",
    "abc, '', axbc, ac, axc",
    "123, '', 231, 213, 213",
    "ab, '', '', abc, c",
    "123, '', 23, 231, 23",
    "123, '', 231, 23, 23",
    "1234, '', 4321, 124, 421",
    "112, '', 12, 1121, 121",
    "112, +3, 1121, 12, 121",
    "abc, '', bcx, bcx, bcxx",
    "abc, =1, axc, ybc, yxc",
    "abc, =1, axc, axc, axc",
    "ab, +1, axb, yz, yxz",
    "ab, -1 +1, ax, a, ax",
    "aaa, -0 +2, aax, aaay, aayx",
    "aaa, -0, aa, aaaa, aaa",
    "aaa, +3, aaax, aa, aax",
    "aaa, =1, axa, yaaa, yaxa",
    "aa, +1, axa, aaa, axaa"
  })
  void listsKeepBothSidesChanges(
      String base, String steps, String mine, String theirs, String merged) {
    merge.following(record(steps));
    assertThat(merged("doors", list(base), list(mine), list(theirs))).isEqualTo(list(merged));
    assertThat(open).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "abc, =2, abx, aby, doors[2], abx",
    "abc, =1, axc, ac, doors[1], axc",
    "abc, -1, ac, ayc, doors[1], ac",
    "abc, =1, axc, ayzc, doors[1..1], axc",
    "ab, '', ax, a, doors[1], ax",
    "ab, '', ax, ax, doors[1], ax",
    "aaa, -0 +2, aax, aax, doors[0..2], aax",
    "aaa, '', aax, aax, doors[0..2], aax",
    "aaa, '', xaa, aya, doors[0..2], xaa",
    "aaa, -1, aa, aa, doors[0..2], aa",
    "aaa, +1, axaa, aa, doors[0..2], axaa",
    "aa, =0, xa, aaa, doors[0..1], xa",
    "abc, '', bca, bc, doors[0..2], bca",
    "abc, -0, bc, bca, doors[0..2], bc",
    "abcd, '', bcad, ybcdz, doors[0..2], bcadz"
  })
  void changesThatAllowTwoReadingsConflict(
      String base, String steps, String mine, String theirs, String place, String ifMine) {
    merge.following(record(steps));
    merged("doors", list(base), list(mine), list(theirs));
    assertThat(open).extracting(MergeConflict::place).containsExactly(place);
    assertThat(
            new ValueMerge(1, "Room", ValueShape.UNKNOWN, Resolver.MINE, open)
                .following(record(steps))
                .fields(
                    Map.of("doors", list(base)),
                    Map.of("doors", list(mine)),
                    Map.of("doors", list(theirs)),
                    Set.of()))
        .containsEntry("doors", list(ifMine));
  }

  @Test
  void theRecordOfAMergedListLeadsFromTheirList() {
    merge.following(record("-0 +2"));
    merged("doors", list("aaa"), list("aax"), list("yaaa"));
    assertThat(ElementOrigins.after(merge.listEdits().get(0).steps(), 4, 4))
        .containsExactly(0, 2, 3, ElementOrigins.NEW);
  }

  @Test
  void twoValuesInOnePlaceOfAListConflict() {
    merged("doors", list("abc"), list("axc"), list("ayc"));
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
            merged(
                "tags", wrap.apply(list("abc")), wrap.apply(list("bcxz")), wrap.apply(list("zab"))))
        .isEqualTo(wrap.apply(list("zbx")));
  }

  @Test
  void mapsMergeByKeyAndConflictWhereOneRemovesWhatTheOtherChanges() {
    assertThat(
            merged(
                "sizes", pairs(1, 1, 2, 2, 3, 3), pairs(1, 9, 3, 7, 4, 4), pairs(1, 1, 2, 2, 5, 5)))
        .isEqualTo(pairs(1, 9, 5, 5, 4, 4));
    assertThat(open)
        .containsExactly(new MergeConflict(1, "Room", "sizes[3]", Value.of(3), Value.of(7), null));
  }

  @Test
  void valuesOfTwoTypesAreNeverMixed() {
    Value circle = tagged("typed", struct("Circle", struct("r", Value.of(1))));
    merged(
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
        new ValueMerge(1, "Room", ValueShape.UNKNOWN, Resolver.MINE, open)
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
      assertThat(mergedList(base, mine, theirs)).isEqualTo(expected);
      assertThat(mergedList(base, theirs, mine)).isEqualTo(expected);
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
    assertThat(mergedList(base, mine, theirs)).isEqualTo(expected);
  }

  @Test
  void anArrayOfNumbersKeepsItsLength() {
    Function<String, Value> numbers =
        digits -> new Value.Array(digits.chars().mapToObj(it -> Value.of(it - '0')).toList());
    assertThat(merged("grid", numbers.apply("0100"), numbers.apply("1000"), numbers.apply("0105")))
        .isEqualTo(numbers.apply("1005"));
    merged("grid", numbers.apply("07"), numbers.apply("50"), numbers.apply("97"));
    assertThat(open).extracting(MergeConflict::place).containsExactly("grid[0]");

    open.clear();
    merged("shifted", numbers.apply("555"), numbers.apply("559"), numbers.apply("559"));
    assertThat(open).extracting(MergeConflict::place).containsExactly("shifted[2]");
  }
}
