package dev.holdfast.internal.engine.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.YearMonth;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QueryLanguageTest {

  private final Map<Long, StoredObject> others = new HashMap<>();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          a =                  | 4  | a field, a parameter or a constant, but found the end
          a = 1 b              | 7  | "and", "or", "order by" or the end, but found "b"
          a                    | 2  | a comparison such as "="
          a = 'x               | 5  | a closing '
          😀 = 1               | 1  | a field, a parameter or a constant
          "😀" == 1            | 6  | a field, a parameter or a constant
          (a = 1               | 7  | ")"
          a between 1 or 2     | 13 | "and"
          a like b             | 8  | a parameter or a constant
          a = ?0               | 5  | a parameter such as :name or ?1
          a = 1; drop table x  | 6  | "and", "or"
          abs(a) = 1           | 1  | one of the functions
          order by 1           | 10 | a field to sort by
          a = 1e99999          | 5  | a number of at most 10000 digits
          a = 1e99999999999    | 5  | a number with a smaller exponent
          a is 1               | 6  | "null"
          """)
  void aWrongQueryNamesThePositionAndWhatWasExpected(String text, int position, String expected) {
    assertThatThrownBy(() -> Query.parse(text))
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.INVALID))
        .hasMessageStartingWith("position " + position + " of ")
        .hasMessageContaining("expected " + expected);
  }

  @Test
  void refusesAQueryBeyondTheLimitsAndTakesOneAtThem() {
    int levels = Limits.QUERY_NESTING;
    assertThat(holds("(".repeat(levels) + "a is null" + ")".repeat(levels), Value.NULL)).isTrue();
    assertThat(holds("a = 0" + " or a = 1".repeat(7_000), Value.of(1))).isTrue();
    for (String opening : List.of("(", "not ", "lower(")) {
      assertThatThrownBy(() -> Query.parse(opening.repeat(10_000)))
          .hasMessageContaining("at most 64 levels");
    }
    assertThatThrownBy(() -> Query.parse(" ".repeat(Limits.QUERY_LENGTH + 1)))
        .hasMessageContaining("limit of 65536");
    assertThatThrownBy(
            () ->
                holds(
                    "a = :p" + " or a = :p".repeat(99), Value.NULL, Value.of("x".repeat(1 << 20))))
        .hasMessageContaining("counted at each use");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "WHERE order = 1 AND \"not\" != -2.50 Order By order DESC, \"a \"\"b\".in",
        "not (a = 'it''s' or (b < ?1 or c in :d)) and e not between 1e3 and f",
        ":x not member of lower(tags) or matches(coalesce(a, b), 'x') or matches = true",
        "a not like '!%' escape '!' and id(this) in (1, 2) and time(t) is not null"
      })
  void printsAsTextThatMeansTheSame(String text) {
    Query query = Query.parse(text);
    assertThat(Query.parse(query.toString())).isEqualTo(query);
  }

  @Test
  void aParameterIsAValueAndNeverQueryText() {
    Value injected = Value.of("x' or 'a' = 'a");
    assertThat(holds("a = :p", Value.of("y"), injected)).isFalse();
    assertThat(holds("a = :p", injected, injected)).isTrue();
    assertThatThrownBy(() -> holds("a = :other", injected))
        .hasMessageContaining("\":other\", but no value");
  }

  @Test
  void textIsNeverTakenForANumberOrADate() {
    assertThat(holds("a = 5", Value.of("5"))).isFalse();
    assertThat(holds("a <> 5", Value.of("5"))).isTrue();
    assertThat(holds("a < 6 or a >= 6", Value.of("5"))).isFalse();
    Value later = Value.of("2024-05-01T10:00:00.5Z");
    assertThat(holds("a < '2024-05-01T10:00:00Z'", later)).isTrue();
    assertThat(holds("time(a) > '2024-05-01T10:00:00Z'", later)).isTrue();
    assertThat(holds("coalesce(time(b), time(a)) < '2025-01-01'", later)).isTrue();
    assertThat(holds("time(a) is null", Value.of("2024-02-30T10:00:00Z"))).isTrue();
    assertThatThrownBy(() -> holds("time(a) < 'soon'", later))
        .hasMessageContaining("ISO date")
        .hasMessageContaining("soon");
  }

  @Test
  void timesOfEveryFormCompareByTime() {
    List<List<Object>> ascending =
        List.of(
            List.of(Instant.MIN),
            List.of(LocalDate.MIN),
            List.of(Instant.parse("1969-12-31T23:59:59.999999999Z")),
            List.of(
                YearMonth.of(2024, 5),
                "2024-05-01",
                "2024-05-01T00:00",
                "2024-05-01T00:00Z",
                "2024-05-01T02:00+02:00[Europe/Oslo]",
                "2024-05-01T00:00:00.000Z"),
            List.of("2024-05-01T00:00:00.01Z"),
            List.of(Instant.MAX),
            List.of(LocalTime.of(9, 0), "10:00+01:00"),
            List.of("09:00:00.5"),
            List.of(Duration.ofMillis(-1_500)),
            List.of(Duration.ofMinutes(9)),
            List.of(Duration.ofHours(48), "P2D"));
    assertAscending(
        ascending.stream()
            .map(equal -> equal.stream().map(it -> Times.keyOf(it.toString())).toList())
            .toList());
  }

  @Test
  void numbersCompareByValue() {
    Seeded random = new Seeded(1);
    NavigableMap<BigDecimal, List<byte[]>> byValue = new TreeMap<>();
    for (int i = 0; i < 3_000; i++) {
      BigDecimal number =
          BigDecimal.valueOf(
              i == 0 ? Long.MIN_VALUE : random.number(), random.flag() ? 0 : random.below(40) - 20);
      byValue
          .computeIfAbsent(number, key -> new ArrayList<>())
          .addAll(
              List.of(SortKeys.of(Value.of(number)), SortKeys.of(Value.of(number.setScale(25)))));
    }
    List<List<byte[]>> ascending = new ArrayList<>(byValue.values());
    ascending.add(0, List.of(SortKeys.of(new Value.Real(Double.NEGATIVE_INFINITY))));
    ascending.add(List.of(SortKeys.of(new Value.Real(Double.POSITIVE_INFINITY))));
    ascending.add(List.of(SortKeys.of(new Value.Real(Double.NaN))));
    assertAscending(ascending);
    assertThat(holds("a = 0.1", new Value.Real(0.1))).isTrue();
    assertThat(holds("a = 0", new Value.Real(-0.0))).isTrue();
  }

  /** Indexes store these keys, so the sums must be the same on every JDK, and in every release. */
  @Test
  void keysDoNotDependOnTheJdk() {
    CRC32C sum = new CRC32C();
    for (int point = 0; point <= Character.MAX_CODE_POINT; point++) {
      String text = "a" + Character.toString(point) + "b";
      sum.update(
          SortKeys.ofText(FixedUnicode.lower(text) + FixedUnicode.upper(text) + Words.in(text)));
    }
    assertThat(sum.getValue()).isEqualTo(3_799_655_277L);
    Seeded random = new Seeded(1);
    sum.reset();
    for (int i = 0; i < 20_000; i++) {
      sum.update(
          SortKeys.of(
              new Value.Real(
                  Double.parseDouble(random.number() + "e" + (random.below(660) - 340)))));
    }
    assertThat(sum.getValue()).isEqualTo(2_374_003_607L);
    assertThat(holds("a = 2e23", new Value.Real(2e23))).isTrue();
    assertThat(holds("lower(a) = 'σοφος σ'", Value.of("ΣΟΦΟΣ Σ"))).isTrue();
  }

  @Test
  void aReferenceParameterIsNeverRead() {
    for (String query : List.of("a member of :p", "matches(coalesce(a, :p), 'x')")) {
      assertThatThrownBy(() -> holds(query, Value.NULL, Value.ref(999)))
          .hasMessageContaining("cannot be searched in");
    }
  }

  @Test
  void textSortsByCodePoint() {
    assertAscending(
        Stream.of(
                "",
                "\0",
                "\0\0",
                "Z",
                "a",
                "a\0",
                "ab",
                "\u007f",
                "é",
                "\u0800",
                "\ud800",
                "\uffff",
                "😀",
                "\udbff\udfff")
            .map(text -> List.of(SortKeys.ofText(text)))
            .toList());
  }

  @Test
  void wordsMatchInAnyCaseAndWithoutAccents() {
    Value notes = Value.of("Große PUMPE (Łódź), İstanbul's ΟΔΟΣ v2; हिन्दी");
    assertThat(holds("matches(a, 'pumpe GROSSE lodz istanbul οδός V2 हिन्दी')", notes)).isTrue();
    for (String absent : List.of("pump", "v", "हिन्दू", "pumpe valve")) {
      assertThat(holds("matches(a, :p)", notes, Value.of(absent))).as(absent).isFalse();
    }
  }

  @Test
  void likeCountsCodePointsAndEndsSoon() {
    assertThatThrownBy(
            () -> holds("a like '%" + "a".repeat(5_000) + "b'", Value.of("a".repeat(200_000))))
        .hasMessageContaining("takes too long");
    assertThat(holds("a like '_b'", Value.of("😀b"))).isTrue();
    assertThat(holds("a like '" + "%a".repeat(50) + "b'", Value.of("a".repeat(20_000)))).isFalse();
    assertThatThrownBy(() -> holds("a like 'x!' escape '!'", Value.NULL))
        .hasMessageContaining("ends in its escape");
  }

  @Test
  void seesThroughTagsAndReferences() {
    Value address = new Value.Struct(Map.of("city", Value.of("Oslo")));
    Value typed = new Value.Tagged("typed", new Value.Struct(Map.of("Address", address)));
    others.put(7L, new StoredObject(7, "Site", 1, Map.of("address", typed)));
    assertThat(holds("a.address.city = 'Oslo' and a.nothing.at.all is null", Value.ref(7)))
        .isTrue();
    assertThat(holds("a = :p and a.address <> :p", Value.ref(7), Value.ref(7))).isTrue();
    assertThat(holds("a = :p", typed, address)).isTrue();
    Value immutableSet =
        new Value.Tagged("immutable", new Value.Tagged("set", Value.array(Value.of("Red"))));
    assertThat(holds("'red' member of lower(a) and 'red' not member of a", immutableSet)).isTrue();
  }

  @Test
  void findsTheElementsOfAPersistentList() {
    others.put(7L, new StoredObject(7, "holdfast.List", 1, Map.of("root", Value.ref(8))));
    others.put(
        8L,
        new StoredObject(
            8, "holdfast.Node", 1, Map.of("children", Value.array(Value.ref(9), Value.ref(8)))));
    others.put(
        9L,
        new StoredObject(
            9, "holdfast.Node", 1, Map.of("values", Value.array(Value.of("red pump")))));
    assertThat(
            holds(
                "'red pump' member of a and matches(a, 'PUMP') and 'x' not member of a",
                Value.ref(7)))
        .isTrue();
  }

  @Test
  void aListParameterGivesTheChoicesOfIn() {
    assertThat(holds("a in :p", Value.of(2), Value.array(Value.of(1), Value.of(2)))).isTrue();
    assertThat(holds("a not in :p", Value.of(2), Value.array())).isTrue();
    assertThat(holds("a not in :p", Value.of(2), Value.array(Value.NULL))).isFalse();
  }

  @Test
  void aPageOfLongTextsEndsEarlyAndTheNextGoesOn() {
    List<StoredObject> objects =
        LongStream.range(1, 8)
            .mapToObj(
                id ->
                    new StoredObject(
                        id, "Asset", 1, Map.of("a", Value.of("x".repeat(3 << 20) + (9 - id)))))
            .toList();
    Search search = Search.in(1, "order by a");
    Selection first = new Selection(search, others::get);
    objects.forEach(first::offer);
    Selection second = new Selection(search.withAfter(first.matches().next()), others::get);
    objects.forEach(second::offer);

    assertThat(first.matches().ids()).containsExactly(7L, 6L, 5L, 4L, 3L);
    assertThat(second.matches().ids()).containsExactly(2L, 1L);
    assertThatThrownBy(
            () ->
                new Selection(
                    Search.in(1, "order by b").withAfter(first.matches().next()), others::get))
        .hasMessageContaining("not the \"next\" of a query with this order");
  }

  private boolean holds(String query, Value field) {
    return holds(query, field, Value.NULL);
  }

  private boolean holds(String query, Value field, Value parameter) {
    return new Selection(Search.in(1, query).withParams(Map.of("p", parameter)), others::get)
        .accepts(new StoredObject(2, "Asset", 1, Map.of("a", field)));
  }

  /** The keys within each group are equal. */
  private static void assertAscending(List<List<byte[]>> groups) {
    for (int i = 0; i < groups.size(); i++) {
      for (byte[] key : groups.get(i)) {
        assertThat(key).as("group %d", i).isEqualTo(groups.get(i).get(0));
        assertThat(SortKeys.endOf(key, 0, key.length)).isEqualTo(key.length);
        assertThat(i == 0 ? -1 : Arrays.compareUnsigned(groups.get(i - 1).get(0), key))
            .as("group %d", i)
            .isNegative();
      }
    }
  }
}
