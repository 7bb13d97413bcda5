package dev.holdfast.internal.testing;

import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes storable values from a seed, biased towards edge cases. Not thread-safe. */
public final class Seeded {
  private static final List<String> PIECES =
      List.of("a", "name", Value.Tagged.LAZY, "$", "\0", "é", "日本", "😀", "\ud800", "\udc00");
  private static final int ID_BITS = 48;

  private final Random random;

  public Seeded(long seed) {
    // Neighbouring seeds would start alike.
    random = new Random(seed * 0x9E3779B97F4A7C15L);
  }

  public int below(int bound) {
    return random.nextInt(bound);
  }

  public boolean flag() {
    return random.nextBoolean();
  }

  /** Returns a number of any length and either sign. */
  public long number() {
    return random.nextLong() >> below(Long.SIZE);
  }

  public long id() {
    return random.nextLong() >>> (Long.SIZE - 1 - below(ID_BITS));
  }

  public long[] ids() {
    return Stream.generate(this::id).limit(below(20)).mapToLong(Long::longValue).toArray();
  }

  public String text() {
    return String.join("", list(() -> PIECES.get(below(PIECES.size()))))
        .repeat(below(40) == 0 ? 99 : 1);
  }

  public byte[] bytes() {
    byte[] bytes = new byte[below(200)];
    random.nextBytes(bytes);
    return bytes;
  }

  public <T> List<T> list(Supplier<T> elements) {
    return Stream.generate(elements).limit(below(4)).toList();
  }

  public Map<String, Value> fields() {
    return members(below(10) == 0 ? 150 : 6, 3);
  }

  public Value value() {
    return value(3);
  }

  private Map<String, Value> members(int most, int depth) {
    Map<String, Value> members = new LinkedHashMap<>();
    for (int left = below(most); left > 0; left--) {
      members.put(text(), value(depth));
    }
    return members;
  }

  private Value value(int depth) {
    return switch (below(depth == 0 ? 9 : 12)) {
      case 0 -> Value.NULL;
      case 1 -> Value.of(flag());
      case 2 -> Value.of(number());
      case 3 ->
          Value.of(new BigDecimal(BigInteger.valueOf(number()).pow(1 + below(4)), below(80) - 40));
      case 4 -> new Value.Real(Double.longBitsToDouble(random.nextLong()));
      case 5 -> Value.of(text());
      case 6 -> new Value.Bytes(bytes());
      case 7 -> Value.ref(id());
      case 8 -> new Value.PeerRef(text(), id());
      case 9 -> new Value.Array(list(() -> value(depth - 1)));
      case 10 -> new Value.Tagged(flag() ? Value.Tagged.LAZY : text(), value(depth - 1));
      default -> new Value.Struct(members(4, depth - 1));
    };
  }
}
