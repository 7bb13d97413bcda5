package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.MappingException;
import dev.holdfast.RenamedFrom;
import dev.holdfast.internal.client.mapping.Bench.Of;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EvolutionTest {
  @RenamedFrom("Colour")
  enum Color {
    BLUE,
    @RenamedFrom("ROT")
    RED
  }

  record Part(
      @RenamedFrom("title") String name, int count, Set<String> tags, Optional<Long> size) {}

  record Positive(int number) {
    Positive {
      if (number <= 0) {
        throw new IllegalArgumentException("not positive");
      }
    }
  }

  private final Bench bench = new Bench(Color.class);

  @Test
  void loadsWhatAPersonWouldWrite() {
    assertThat(bench.load(Set.class, "[1,'a']")).isEqualTo(Set.of(1, "a"));
    assertThat(bench.load(Instant.class, "'1970-01-01T01:00:00+01:00'")).isEqualTo(Instant.EPOCH);
    assertThat(bench.load(byte[].class, "[1,2]")).isEqualTo(new byte[] {1, 2});
    assertThat(bench.load(Object.class, "{'a':[0.1,5000000000,0.12345678901234567890123]}"))
        .isEqualTo(
            Map.of("a", List.of(0.1, 5_000_000_000L, new BigDecimal("0.12345678901234567890123"))));
    assertThat(bench.load(Object.class, "10000000000000000000000"))
        .isEqualTo(BigInteger.TEN.pow(22));
    assertThat(bench.load(bench.codec(new Of<Map<Long, Color>>() {}), "{'7':'RED'}"))
        .isEqualTo(Map.of(7L, Color.RED));
  }

  @Test
  void numbersConvertWhenNothingIsLost() {
    assertThat(bench.load(double.class, "3")).isEqualTo(3.0);
    assertThat(bench.load(float.class, "0.1")).isEqualTo(0.1f);
    assertThat(bench.load(int.class, "3.00")).isEqualTo(3);
    assertThat(bench.load(BigDecimal.class, "3")).isEqualTo(BigDecimal.valueOf(3));
    assertThat(bench.load(short.class, "{'$typed':{'java.lang.Long':3}}")).isEqualTo((short) 3);
    assertThat(bench.codec(long.class).decode(new Value.Real(0x1p62), bench)).isEqualTo(1L << 62);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      byte                 | 128
      short                | 32768
      int                  | 2147483648
      int                  | 1.5
      int                  | '1'
      int                  | null
      long                 | {'$float':'NaN'}
      float                | 16777217
      float                | 3.141592653589793
      double               | 9007199254740993
      double               | 1e400
      double               | 1e-400
      boolean              | 1
      char                 | 'ab'
      java.lang.String     | 1
      java.lang.String     | {'$ref':'1'}
      java.lang.Number     | 'a'
      java.math.BigInteger | 0.5
      java.time.Instant    | 'today'
      java.util.List       | {}
      java.util.Map        | []
      int[]                | [null]
      """)
  void impossibleConversionIsAnError(Class<?> type, String json) {
    assertThatThrownBy(() -> bench.load(type, json))
        .isInstanceOf(MappingException.class)
        .hasMessageContaining("cannot become a");
  }

  @Test
  void collectionsChangeTheirKindUnlessAnElementWouldBeLost() {
    assertThat(bench.load(List.class, "{'$set':[2,1]}")).isEqualTo(List.of(2, 1));
    assertThat(bench.load(long[].class, "{'$immutable':[2]}")).isEqualTo(new long[] {2});
    assertThat(bench.load(ArrayList.class, "{'$immutable':[2]}")).isInstanceOf(ArrayList.class);
    assertThat(bench.load(SortedSet.class, "[2,1]")).hasToString("[1, 2]");
    assertThatThrownBy(() -> bench.load(Set.class, "[1,1]"))
        .hasMessageContaining("only 1 of the 2");
  }

  @Test
  void formerNamesLoadAndAbsentComponentsAreEmpty() {
    assertThat(bench.load(Object.class, "{'$typed':{'Colour':'ROT'}}")).isEqualTo(Color.RED);
    assertThat(bench.load(Part.class, "{'$typed':{'Part':{'title':'a'}}}"))
        .isEqualTo(new Part("a", 0, Set.of(), Optional.empty()));
  }

  @Test
  void loadedRecordKeepsComponentsThatItsClassLacks() {
    ValueCodec codec = bench.codec(new Of<List<Positive>>() {});
    List<Object> list = new ArrayList<>((List<?>) bench.load(codec, "[{'number':1,'unit':'m'}]"));
    list.add(0, new Positive(1));
    assertThat(bench.store(codec, list)).isEqualTo("[{'number':1},{'number':1,'unit':'m'}]");
  }

  @Test
  void failureNamesItsPlaceAndCause() {
    assertThatThrownBy(
            () ->
                bench.load(
                    bench.codec(new Of<Map<String, List<Color>>>() {}), "{'k':['RED','PINK']}"))
        .hasMessageContainingAll("it[\"k\"][1]", "no constant \"PINK\"", "@RenamedFrom");
    assertThatThrownBy(() -> bench.load(Positive.class, "{}"))
        .isInstanceOf(MappingException.class)
        .hasRootCauseMessage("not positive");
    assertThatThrownBy(() -> bench.load(Positive.class, "{'$typed':{'Part':{'number':1}}}"))
        .hasMessageContaining("\"Part\", which cannot become");
    assertThatThrownBy(() -> bench.load(Runnable.class, "{}")).hasMessageContaining("$typed");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"java.lang.Thread", "java.lang.Thread[]", "Positive", "java.lang.Thread$State"})
  void storedNameReachesNoUndeclaredClass(String name) {
    assertThatThrownBy(() -> bench.load(Object.class, "{'$typed':{'" + name + "':{}}}"))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll("no known class", "Options.withTypes");
  }
}
