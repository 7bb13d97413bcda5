package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.mapping.Bench.Of;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.SortedSet;
import java.util.Stack;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RoundTripTest {
  enum Color {
    RED,
    GREEN {}
  }

  record Point(int x, int y) {}

  record Pair<A, B>(A first, B second) {}

  sealed interface Figure {}

  record Circle(double radius) implements Figure {}

  record Group(List<Figure> parts) implements Figure {}

  record ByLength() implements Comparator<String> {
    @Override
    public int compare(String a, String b) {
      return a.length() - b.length();
    }
  }

  private final Bench bench = new Bench(Color.class, Point.class, Pair.class, ByLength.class);

  static Stream<Object> basics() {
    return Stream.of(
        true,
        (byte) -128,
        (short) 7,
        7,
        7L,
        Long.MIN_VALUE,
        'c',
        '\ud800',
        0.1f,
        Float.NaN,
        -0.0f,
        Float.MIN_VALUE,
        Float.MAX_VALUE,
        0.1,
        3.0,
        12_345_678.0,
        2e23,
        -0.0,
        Double.NaN,
        Double.MIN_VALUE,
        Double.MAX_VALUE,
        Double.NEGATIVE_INFINITY,
        "",
        "a\0\udc00",
        new BigDecimal("1.10"),
        new BigDecimal("1E+3"),
        BigDecimal.TEN,
        BigInteger.ONE,
        BigInteger.TEN.pow(40),
        new UUID(-1, 2),
        URI.create("http://localhost/a%20b?c#d"));
  }

  static Stream<Object> timesAndComposites() {
    ZonedDateTime overlap = ZonedDateTime.of(2024, 10, 27, 2, 30, 0, 0, ZoneId.of("Europe/Berlin"));
    return Stream.of(
        Instant.MIN,
        Instant.MAX,
        Instant.EPOCH,
        LocalDate.MIN,
        LocalTime.NOON,
        LocalDateTime.MAX,
        OffsetTime.MAX,
        OffsetDateTime.MIN,
        overlap,
        overlap.withLaterOffsetAtOverlap(),
        overlap.withZoneSameInstant(ZoneId.of("UTC+01:00")),
        overlap.withZoneSameInstant(ZoneOffset.UTC),
        LocalDateTime.MAX.atZone(ZoneId.of("UTC")),
        Duration.ofMillis(-500),
        Duration.ofMillis(-60_500),
        Duration.ofSeconds(Long.MIN_VALUE),
        ChronoUnit.FOREVER.getDuration(),
        Period.of(1, -14, 3),
        Year.of(5),
        YearMonth.of(12_345, 1),
        YearMonth.of(-1, 1),
        MonthDay.of(2, 29),
        ZoneOffset.ofHours(2),
        DayOfWeek.MONDAY,
        Color.RED,
        new Point(1, 2),
        new Pair<>(1L, new Pair<>(Color.GREEN, null)),
        Optional.empty(),
        Optional.of(Optional.empty()),
        Optional.of(1L),
        OptionalInt.empty(),
        OptionalLong.of(1),
        OptionalDouble.of(1),
        new byte[] {1},
        new int[][] {{1}, null},
        new char[] {'a'},
        new String[] {"a", null},
        new Point[0],
        new Object[] {1, 1L, new long[0]});
  }

  static Stream<Arguments> eachValue() {
    return Stream.concat(basics(), timesAndComposites())
        .map(value -> Arguments.of(new Object[] {value}));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("eachValue")
  void valueComesBackEqualUnderItsOwnTypeAndAsAnObject(Object value) {

    for (Class<?> declared : List.of(value.getClass(), Object.class)) {
      assertThat(bench.roundTrip(bench.codec(declared), value))
          .isEqualTo(value)
          .hasSameClassAs(value);
    }
  }

  static Stream<Object> containers() {
    List<String> two = List.of("b", "aa");
    Map<String, Long> one = Map.of("k", 1L);
    Stack<String> stack = new Stack<>();
    stack.addAll(two);
    Set<String> keys = ConcurrentHashMap.newKeySet();
    keys.addAll(two);
    return Stream.of(
        new ArrayList<>(two),
        new LinkedList<>(two),
        new ArrayDeque<>(two),
        new PriorityQueue<>(two),
        new Vector<>(two),
        stack,
        keys,
        new CopyOnWriteArrayList<>(two),
        new ConcurrentLinkedQueue<>(two),
        new ConcurrentLinkedDeque<>(two),
        new LinkedHashSet<>(two),
        new TreeSet<>(two),
        new CopyOnWriteArraySet<>(two),
        new ConcurrentSkipListSet<>(two),
        EnumSet.of(Color.GREEN),
        new LinkedHashMap<>(one),
        new TreeMap<>(one),
        new ConcurrentHashMap<>(one),
        new ConcurrentSkipListMap<>(one),
        new Hashtable<>(one),
        new EnumMap<>(Map.of(Color.GREEN, 1)));
  }

  @ParameterizedTest
  @MethodSource("containers")
  void collectionKeepsItsClassAndContent(Object value) {
    Class<?> face = value instanceof Map ? Map.class : Collection.class;
    Class<?> own = value instanceof EnumSet ? EnumSet.class : value.getClass();
    for (Class<?> declared : List.of(own, face, Object.class)) {
      assertThat(bench.roundTrip(bench.codec(declared), value))
          .hasSameClassAs(value)
          .hasToString(value.toString());
    }
  }

  @Test
  void storesPlainlyWhatTheDeclaredTypeTells() {
    assertStored(new Of<List<Long>>() {}, new ArrayList<>(List.of(1L)), "[1]");
    assertStored(
        new Of<Set<? extends Color>>() {},
        new HashSet<>(Set.of(Color.GREEN)),
        "{'$set':['GREEN']}");
    assertStored(new Of<SortedSet<Integer>>() {}, new TreeSet<>(Set.of(1)), "{'$set':[1]}");
    assertStored(new Of<EnumSet<Color>>() {}, EnumSet.noneOf(Color.class), "{'$set':[]}");
    assertStored(
        new Of<Map<String, Instant>>() {},
        new HashMap<>(Map.of("$a", Instant.EPOCH)),
        "{'$$a':'1970-01-01T00:00:00Z'}");
    assertStored(
        new Of<Map<Long, Point>>() {},
        new HashMap<>(Map.of(1L, new Point(2, 3))),
        "{'$map':[[1,{'x':2,'y':3}]]}");
    assertStored(
        new Of<Pair<Long, Color>>() {}, new Pair<>(1L, Color.RED), "{'first':1,'second':'RED'}");
    assertStored(new Of<ZoneId>() {}, ZoneId.of("Asia/Tokyo"), "'Asia/Tokyo'");
  }

  @Test
  void tagsWhatTheDeclaredTypeLeavesOpen() {
    assertStored(new Of<Number>() {}, 1, "1");
    assertStored(new Of<Number>() {}, 1L, "{'$typed':{'java.lang.Long':1}}");
    assertStored(new Of<Object>() {}, ZoneId.of("UTC"), "{'$typed':{'java.time.ZoneId':'UTC'}}");
    assertStored(new Of<Object[]>() {}, new Color[] {Color.RED}, "{'$typed':{'Color[]':['RED']}}");
    assertStored(
        new Of<Figure>() {},
        new Group(List.of(new Circle(2))),
        "{'$typed':{'Group':{'parts':{'$immutable':[{'$typed':{'Circle':{'radius':2.0}}}]}}}}");
    assertStored(
        new Of<Set<Integer>>() {},
        new TreeSet<>(Set.of(1)),
        "{'$sorted':{'order':'natural','items':{'$set':[1]}}}");
    assertStored(
        new Of<List<Integer>>() {}, new LinkedList<>(), "{'$typed':{'java.util.LinkedList':[]}}");
    assertStored(
        new Of<Map<String, Integer>>() {},
        Collections.singletonMap(null, 1),
        "{'$immutable':{'$map':[[null,1]]}}");
    assertStored(new Of<Object>() {}, EnumSet.noneOf(Color.class), "{'$set':[]}");
  }

  @Test
  void valuesOfOneSimpleNameAreToldApartByTheirBinaryNames() {
    Bench both = new Bench(Color.class, EvolutionTest.Color.class);
    List<Object> reds = List.of(Color.RED, EvolutionTest.Color.RED);
    assertThat(both.roundTrip(both.codec(Object.class), reds)).isEqualTo(reds);
    String stored = both.store(both.codec(Object.class), Color.RED);
    assertThat(stored).isEqualTo("{'$typed':{'" + Color.class.getName() + "':'RED'}}");
    assertThat(bench.load(Color.class, stored)).isEqualTo(Color.RED);
    assertThatThrownBy(() -> both.load(Object.class, "{'$typed':{'Color':'RED'}}"))
        .hasMessageContaining("could mean");
  }

  @Test
  void tellsEveryKindOfNothingInAnOptionalApart() {
    Of<Optional<Optional<Object>>> nested = new Of<>() {};
    assertStored(nested, null, "{'$optional':null}");
    assertStored(nested, Optional.empty(), "null");
    assertStored(nested, Optional.of(Optional.empty()), "{'$optional':[null]}");
    assertStored(nested, Optional.of(Optional.of("a")), "'a'");
    assertStored(
        nested,
        Optional.of(Optional.of(Optional.of("a"))),
        "{'$typed':{'java.util.Optional':'a'}}");
  }

  @Test
  void sortedCollectionKeepsItsComparator() {
    for (Comparator<String> order :
        List.<Comparator<String>>of(
            Comparator.reverseOrder(),
            String.CASE_INSENSITIVE_ORDER,
            new ByLength(),
            new ByLength().reversed())) {
      TreeSet<String> set = new TreeSet<>(order);
      set.addAll(List.of("a", "Bb", "ccc"));
      SortedSet<?> loaded =
          (SortedSet<?>)
              bench.roundTrip(bench.codec(Set.class), Collections.unmodifiableSortedSet(set));
      assertThat((Object) loaded.comparator()).isEqualTo(order);
      assertThat(loaded).hasToString(set.toString());
      assertThatThrownBy(loaded::clear).isInstanceOf(UnsupportedOperationException.class);
    }
  }

  @Test
  void immutableCollectionsStayImmutableAndViewsBecomeCopies() {
    ValueCodec codec = bench.codec(Collection.class);
    for (Collection<?> fixed :
        List.of(List.of(1), Set.of(1), Collections.singleton(null), Collections.nCopies(2, null))) {
      Collection<?> loaded = (Collection<?>) bench.roundTrip(codec, fixed);
      assertThat((Object) loaded).isEqualTo(fixed);
      assertThatThrownBy(loaded::clear).isInstanceOf(UnsupportedOperationException.class);
    }
    assertThat(bench.roundTrip(codec, Arrays.asList(1, 2).subList(0, 1))).isEqualTo(List.of(1));
    assertThat(bench.roundTrip(codec, new HashMap<>(Map.of(1, 2)).keySet())).isEqualTo(Set.of(1));
  }

  @Test
  void collectionsWithoutAnOrderAreStoredAlikeInEveryJvm() {
    ValueCodec codec = bench.codec(Object.class);
    assertThat(bench.store(codec, Set.of(100, 9, -3, 41, 17, 8, 64)))
        .isEqualTo("{'$immutable':{'$set':[-3,8,9,17,41,64,100]}}");
    assertThat(bench.store(codec, Map.of("q", 1, "zz", 2, "b", 3, "aa", 4)))
        .isEqualTo("{'$immutable':{'aa':4,'b':3,'q':1,'zz':2}}");
  }

  @Test
  void seededBinaryNumbersSurviveJson() {
    Random random = new Random(1);
    for (int i = 0; i < 2_000; i++) {
      for (Object number :
          List.<Object>of(
              Double.longBitsToDouble(random.nextLong()),
              Float.intBitsToFloat(random.nextInt()),
              (double) (random.nextLong() >> (i % 64)))) {
        assertThat(bench.roundTrip(bench.codec(Object.class), number)).isEqualTo(number);
      }
    }
  }

  private <T> void assertStored(Of<T> type, T value, String json) {
    assertThat(bench.store(bench.codec(type), value)).isEqualTo(json);
    assertThat(bench.roundTrip(bench.codec(type), value)).isEqualTo(value);
  }
}
