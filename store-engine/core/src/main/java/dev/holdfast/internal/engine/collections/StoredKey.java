package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.tree.ElementHash;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A key of a persistent map or set that every program loads as the same value. Nodes store keys as
 * if they were declared {@code Object}, so a plain text is a string, and other classes are named.
 *
 * @param value a {@link Value.Null}, a {@link Value.Ref}, or a value of the JDK
 */
record StoredKey(Object value) {
  private static final Set<String> NUMBERS =
      Set.of(
          "java.lang.Byte",
          "java.lang.Short",
          "java.lang.Integer",
          "java.lang.Long",
          "java.lang.Float",
          "java.lang.Double",
          "java.math.BigInteger",
          "java.math.BigDecimal");

  private static final Map<String, Function<String, Object>> PARSERS =
      Map.of(
          "java.lang.Character", text -> text.charAt(0),
          "java.util.UUID", UUID::fromString,
          "java.time.Instant", Instant::parse,
          "java.time.LocalDate", LocalDate::parse,
          "java.time.LocalTime", LocalTime::parse,
          "java.time.LocalDateTime", LocalDateTime::parse,
          "java.time.OffsetDateTime", OffsetDateTime::parse,
          "java.time.YearMonth", YearMonth::parse,
          "java.time.Duration", Duration::parse);

  /** Throws a {@link StoredOrder.UnknownException} for any other key. */
  static StoredKey of(@Nullable Value stored) {
    if (stored instanceof Value.Null || stored instanceof Value.Ref) {
      return new StoredKey(stored);
    } else if (stored instanceof Value.Text text) {
      return new StoredKey(text.value());
    } else if (stored instanceof Value.Bool truth) {
      return new StoredKey(truth.value());
    } else if (stored instanceof Value.Int || stored instanceof Value.Real) {
      return ofNumber(stored);
    } else if (stored instanceof Value.Tagged tagged
        && tagged.tag().equals("typed")
        && tagged.value() instanceof Value.Struct struct
        && struct.members().size() == 1) {
      Map.Entry<String, Value> only = struct.members().entrySet().iterator().next();
      return NUMBERS.contains(only.getKey())
          ? ofNumber(only.getValue())
          : parse(only.getKey(), only.getValue());
    }
    throw new StoredOrder.UnknownException();
  }

  /** The order of a map without a comparator. */
  @SuppressWarnings("unchecked") // both are of one class of the JDK
  int compareNaturally(StoredKey other) {
    if (value.getClass() == other.value.getClass() && value instanceof Comparable<?>) {
      return ((Comparable<Object>) value).compareTo(other.value);
    }
    throw new StoredOrder.UnknownException();
  }

  /** The order of a set. Unequal elements may share a place. */
  int comparePlaces(StoredKey other) {
    int byHash = Long.compare(hash(), other.hash());
    return byHash != 0 ? byHash : Long.compare(id(), other.id());
  }

  boolean isNumber() {
    return value instanceof Number;
  }

  private long id() {
    return value instanceof Value.Ref ref ? ref.id() : -1;
  }

  private long hash() {
    if (value instanceof Value) {
      return 0;
    } else if (value instanceof Boolean truth) {
      return ElementHash.mix(truth ? 1 : 0);
    } else if (value instanceof Double real) {
      return ElementHash.ofReal(real);
    }
    return value instanceof BigDecimal exact
        ? ElementHash.ofDecimal(exact)
        : ElementHash.ofText(value.toString());
  }

  private static StoredKey ofNumber(Value stored) {
    Number number =
        stored instanceof Value.Real real ? (Number) real.value() : Values.decimal(stored);
    if (number == null) {
      throw new StoredOrder.UnknownException();
    }
    return new StoredKey(number);
  }

  /** A converter may have given the type another form, which this does not write back alike. */
  private static StoredKey parse(String type, Value content) {
    Function<String, Object> parser = PARSERS.get(type);
    try {
      Object parsed =
          parser != null && content instanceof Value.Text text ? parser.apply(text.value()) : null;
      if (parsed != null && content.equals(Value.of(parsed.toString()))) {
        return new StoredKey(parsed);
      }
    } catch (DateTimeException | IllegalArgumentException | IndexOutOfBoundsException unfit) {
      throw new StoredOrder.UnknownException();
    }
    throw new StoredOrder.UnknownException();
  }
}
