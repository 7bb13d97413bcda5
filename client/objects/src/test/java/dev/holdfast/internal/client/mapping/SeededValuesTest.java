package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.testing.Seeded;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.Period;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** Java values of every kind, nested at random, where no declared type helps. */
class SeededValuesTest {
  enum Color {
    RED,
    GREEN
  }

  record Pair<A, B>(A first, B second) {}

  private final Bench bench = new Bench(Color.class, Pair.class);

  @Test
  void nestedValuesComeBackEqual() {
    ValueCodec codec = bench.codec(Object.class);
    for (int seed = 0; seed < 1_000; seed++) {
      Object value = value(new Seeded(seed), 3);
      assertThat(bench.roundTrip(codec, value)).as("seed %d", seed).isEqualTo(value);
    }
  }

  @Test
  void scalarsComeBackEqualUnderTheirOwnType() {
    for (int seed = 0; seed < 1_000; seed++) {
      Object value = scalar(new Seeded(seed));
      assertThat(bench.roundTrip(bench.codec(value.getClass()), value))
          .as("seed %d", seed)
          .isEqualTo(value);
    }
  }

  private static Object value(Seeded s, int depth) {
    Supplier<Object> inner = () -> value(s, depth - 1);
    return switch (depth == 0 ? 0 : s.below(9)) {
      case 0, 1 -> s.below(10) == 0 ? null : scalar(s);
      case 2 -> new ArrayList<>(s.list(inner));
      case 3 -> s.list(inner);
      case 4 -> new LinkedHashSet<>(s.list(inner));
      case 5 -> map(s.list(s::text), inner);
      case 6 -> map(s.list(inner), inner);
      case 7 -> Optional.ofNullable(inner.get());
      default -> new Pair<>(inner.get(), inner.get());
    };
  }

  private static Map<Object, Object> map(List<?> keys, Supplier<Object> values) {
    Map<Object, Object> map = new LinkedHashMap<>();
    keys.forEach(key -> map.put(key, values.get()));
    return map;
  }

  private static Object scalar(Seeded s) {
    long number = s.number();
    Instant instant = Instant.ofEpochSecond(number >> 10, s.below(1_000_000_000));
    return switch (s.below(16)) {
      case 0 -> s.flag();
      case 1 -> (byte) number;
      case 2 -> (short) number;
      case 3 -> (char) number;
      case 4 -> (int) number;
      case 5 -> number;
      case 6 -> Double.longBitsToDouble(number);
      case 7 -> s.text();
      case 8 -> BigInteger.valueOf(number).pow(3);
      case 9 -> BigDecimal.valueOf(number, s.below(80) - 40);
      case 10 -> new UUID(number, s.number());
      case 11 -> instant;
      case 12 -> instant.atZone(ZoneId.of("Europe/Berlin"));
      case 13 -> Duration.ofSeconds(number, s.below(1_000_000_000));
      case 14 -> Period.of((int) number, (int) s.number(), (int) s.number());
      default -> Color.values()[s.below(2)];
    };
  }
}
