package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValueRoundTripTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomValuesComeBackEqualAfterRewriteAndRestart(long seed) {
    Random random = new Random(seed);
    long[] targets = {sim.node(), sim.node(), sim.node()};
    Map<Long, Map<String, Value>> written = new HashMap<>();
    for (int i = 0; i < 100; i++) {
      Map<String, Value> fields = randomMembers(random, targets, 3);
      long id = sim.create(fields);
      sim.commit(always(id).withUnset("no such field"));
      written.put(id, fields);
    }
    sim.restart();
    written.forEach(
        (id, fields) -> assertThat(sim.read(id).fields()).containsExactlyEntriesOf(fields));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomValuesComeBackEqualFromABackup(long seed) {
    Random random = new Random(seed);
    long[] targets = {sim.node(), sim.nodeInNextPartition(), sim.node()};
    for (int i = 0; i < 100; i++) {
      sim.create(randomMembers(random, targets, 3));
    }

    assertThat(Backed.contents(Backed.restore(Backed.up(sim))))
        .hasSize(104)
        .isEqualTo(Backed.contents(sim));
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.10", "0.1", "0.000", "1E+3", "-12345678901234567890123", "1E-10000"})
  void numberKeepsItsDigitsAndScale(String text) {
    assertThat(Values.decimal(roundTrip(Value.of(new BigDecimal(text)))))
        .isEqualTo(new BigDecimal(text));
  }

  @Test
  void extremeNumbersComeBack() {
    Value extremes =
        Value.array(
            Value.of(Long.MIN_VALUE),
            Value.of(Long.MAX_VALUE),
            new Value.Real(-0.0),
            new Value.Real(Double.NaN),
            new Value.Real(Double.NEGATIVE_INFINITY),
            new Value.Real(Double.MIN_VALUE));
    assertThat(roundTrip(extremes)).isEqualTo(extremes);
  }

  @Test
  void loneSurrogatesSurviveInValuesNamesAndTypes() {
    for (String text : List.of("\ud800", "a\udc00", "\udc00\ud800", "\ud83d\ude00\ud83d", "\0")) {
      Map<String, Value> fields = Map.of(text, Value.of(text));
      CommitResult result = sim.commit(change().create(text, text, fields));
      long id = result.ids().get(text);
      sim.restart();
      assertThat(sim.read(id)).isEqualTo(new StoredObject(id, text, result.seq(), fields));
    }
  }

  @Test
  void taggedValueComesBackWithItsReferences() {
    Value pair = Value.array(Value.ref(sim.node()), new Value.Tagged("any other", Value.NULL));
    Value tagged = new Value.Tagged("map", Value.array(pair));
    long id = sim.create(Map.of("value", tagged));
    sim.restart();
    assertThat(sim.read(id).fields()).containsExactly(Map.entry("value", tagged));
  }

  @Test
  void tagCountsAsALevelOfNesting() {
    Value deepest = Value.NULL;
    for (int level = 0; level < Limits.NESTING; level++) {
      deepest = new Value.Tagged("immutable", deepest);
    }
    assertThat(roundTrip(deepest)).isEqualTo(deepest);
    assertTooLarge(new Value.Tagged("immutable", deepest), Limits.NESTING);
  }

  @Test
  void nestingStopsAtItsLimit() {
    Value deepest = Value.NULL;
    for (int level = 0; level < Limits.NESTING; level++) {
      deepest = level % 2 == 0 ? Value.array(deepest) : new Value.Struct(Map.of("in", deepest));
    }
    assertThat(roundTrip(deepest)).isEqualTo(deepest);
    assertTooLarge(Value.array(deepest), Limits.NESTING);
  }

  @Test
  void digitsAndExponentStopAtTheirLimit() {
    Value longest = Value.of(new BigDecimal("9".repeat(Limits.NUMBER_DIGITS)));
    assertThat(roundTrip(longest)).isEqualTo(longest);
    assertTooLarge(
        Value.of(new BigDecimal("9".repeat(Limits.NUMBER_DIGITS + 1))), Limits.NUMBER_DIGITS);
    assertTooLarge(Value.of(new BigDecimal("1E+999999999")), Limits.NUMBER_DIGITS);
  }

  @Test
  void objectSizeStopsAtItsLimit() {
    Value largest = new Value.Bytes(new byte[Limits.OBJECT_BYTES - 64]);
    assertThat(largest.equals(roundTrip(largest))).isTrue();
    assertTooLarge(new Value.Bytes(new byte[Limits.OBJECT_BYTES]), Limits.OBJECT_BYTES);
  }

  @Test
  void typesAndLabelsAreNeitherEmptyNorOverlong() {
    String longest = "x".repeat(Limits.NAME_LENGTH);
    assertThat(sim.commit(change().create(longest, longest, Map.of())).ids()).containsKey(longest);
    assertRefused(TOO_LARGE, () -> sim.commit(change().create("a", longest + "x", Map.of())));
    assertRefused(TOO_LARGE, () -> sim.commit(change().create(longest + "x", "Node", Map.of())));
    assertRefused(INVALID, () -> sim.commit(change().create("a", "", Map.of())));
    assertRefused(INVALID, () -> sim.commit(change().create("", "Node", Map.of())));
  }

  private Value roundTrip(Value value) {
    return sim.field(sim.create(Map.of("value", value)), "value");
  }

  private void assertTooLarge(Value value, int limit) {
    long id = sim.node();
    assertRefused(TOO_LARGE, () -> roundTrip(value)).hasMessageContainingAll("new:it", "" + limit);
    assertRefused(TOO_LARGE, () -> sim.commit(always(id).withSet("value", value)))
        .hasMessageContainingAll("object " + id, "" + limit);
    assertThat(sim.read(id).fields()).isEqualTo(refs());
  }

  private static Map<String, Value> randomMembers(Random random, long[] targets, int depth) {
    Map<String, Value> members = new LinkedHashMap<>();
    for (int left = random.nextInt(depth == 3 ? 24 : 4); left > 0; left--) {
      members.put(randomText(random), randomValue(random, targets, depth));
    }
    return members;
  }

  private static Value randomValue(Random random, long[] targets, int depth) {
    return switch (random.nextInt(depth == 0 ? 8 : 10)) {
      case 0 -> Value.NULL;
      case 1 -> Value.of(random.nextBoolean());
      case 2 -> Value.of(random.nextLong() >> random.nextInt(64));
      case 3 ->
          Value.of(new BigDecimal(new BigInteger(100, random).negate(), random.nextInt(-40, 40)));
      case 4 -> new Value.Real(Double.longBitsToDouble(random.nextLong()));
      case 5 -> Value.of(randomText(random));
      case 6 -> new Value.Bytes(new BigInteger(random.nextInt(2_000), random).toByteArray());
      case 7 -> Value.ref(targets[random.nextInt(targets.length)]);
      case 8 -> new Value.Array(List.copyOf(randomMembers(random, targets, depth - 1).values()));
      default -> new Value.Struct(randomMembers(random, targets, depth - 1));
    };
  }

  private static String randomText(Random random) {
    StringBuilder text = new StringBuilder();
    random
        .ints(random.nextInt(6), 0, random.nextBoolean() ? 128 : 0x11000)
        .forEach(text::appendCodePoint);
    return text.toString();
  }
}
