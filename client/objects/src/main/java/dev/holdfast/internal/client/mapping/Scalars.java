package dev.holdfast.internal.client.mapping;

import dev.holdfast.internal.store.Values;
import dev.holdfast.store.Value;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DateTimeException;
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
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The JDK's immutable types that are stored as one number, text or truth value. */
final class Scalars {
  /** Unlike {@code toString}, it signs a year of five digits, as parsing demands. */
  private static final DateTimeFormatter YEAR_MONTH =
      DateTimeFormatter.ofPattern("uuuu-MM", Locale.ROOT);

  private static final Map<Class<?>, Codec> CODECS = table();
  private static final Set<String> NAMES =
      CODECS.keySet().stream().map(Class::getName).collect(Collectors.toUnmodifiableSet());

  private Scalars() {}

  static @Nullable Codec of(Class<?> type) {
    return CODECS.get(type);
  }

  static Set<Class<?>> types() {
    return CODECS.keySet();
  }

  private static Map<Class<?>, Codec> table() {
    Map<Class<?>, Codec> table = new HashMap<>();
    for (Scalar<?> scalar : scalars()) {
      table.put(scalar.box, scalar);
      Class<?> primitive = MethodType.methodType(scalar.box).unwrap().returnType();
      if (primitive.isPrimitive()) {
        table.put(primitive, new Primitive(primitive, scalar));
      }
    }
    return Map.copyOf(table);
  }

  private static List<Scalar<?>> scalars() {
    return List.of(
        new Scalar<>(Boolean.class, Value::of, v -> v instanceof Value.Bool b ? b.value() : null),
        new Scalar<>(Byte.class, n -> Value.of(n.longValue()), ExactNumbers::toByte),
        new Scalar<>(Short.class, n -> Value.of(n.longValue()), ExactNumbers::toShort),
        new Scalar<>(Integer.class, n -> Value.of(n.longValue()), ExactNumbers::toInt),
        new Scalar<>(Long.class, Value::of, ExactNumbers::toLong),
        new Scalar<>(Float.class, n -> new Value.Real(n.doubleValue()), ExactNumbers::toFloat),
        new Scalar<>(Double.class, Value.Real::new, ExactNumbers::toDouble),
        new Scalar<>(BigDecimal.class, ExactNumbers::stored, Values::decimal),
        new Scalar<>(
            BigInteger.class,
            n -> ExactNumbers.stored(new BigDecimal(n)),
            ExactNumbers::toBigInteger),
        new Scalar<>(Year.class, y -> Value.of(y.getValue()), v -> Year.of(ExactNumbers.toInt(v))),
        new Scalar<>(
            YearMonth.class,
            month -> Value.of(YEAR_MONTH.format(month)),
            parsing(YearMonth::parse)),
        text(Character.class, text -> text.length() == 1 ? text.charAt(0) : null),
        text(String.class, text -> text),
        text(UUID.class, UUID::fromString),
        text(URI.class, URI::create),
        text(Instant.class, Instant::parse),
        text(LocalDate.class, LocalDate::parse),
        text(LocalTime.class, LocalTime::parse),
        text(LocalDateTime.class, LocalDateTime::parse),
        text(OffsetTime.class, OffsetTime::parse),
        text(OffsetDateTime.class, OffsetDateTime::parse),
        text(ZonedDateTime.class, Scalars::zoned),
        text(Duration.class, Duration::parse),
        text(Period.class, Period::parse),
        text(MonthDay.class, MonthDay::parse),
        text(ZoneId.class, ZoneId::of),
        text(ZoneOffset.class, ZoneOffset::of));
  }

  private static <T> Scalar<T> text(Class<T> type, Reader<String> parser) {
    return new Scalar<>(type, value -> Value.of(value.toString()), parsing(parser));
  }

  private static Reader<Value> parsing(Reader<String> parser) {
    return stored -> stored instanceof Value.Text text ? parser.read(text.value()) : null;
  }

  /** The instant stays, even if this JVM has other rules for the zone. */
  private static ZonedDateTime zoned(String text) {
    int bracket = text.indexOf('[');
    if (bracket < 0 || !text.endsWith("]")) {
      return OffsetDateTime.parse(text).toZonedDateTime();
    }
    return OffsetDateTime.parse(text.substring(0, bracket))
        .atZoneSameInstant(ZoneId.of(text.substring(bracket + 1, text.length() - 1)));
  }

  /** Gives null, or throws as the JDK's parsers do, for what does not fit. */
  private interface Reader<S> {
    @Nullable Object read(S stored);
  }

  private static final class Scalar<T> extends Codec {
    private final Class<T> box;
    private final Function<T, Value> writer;
    private final Reader<Value> reader;

    Scalar(Class<T> box, Function<T, Value> writer, Reader<Value> reader) {
      this.box = box;
      this.writer = writer;
      this.reader = reader;
    }

    @Override
    Value encodeValue(Object value, Encoder encoder, int depth) {
      if (!box.isInstance(value)) {
        throw Misfit.polluted(value, box);
      }
      return writer.apply(box.cast(value));
    }

    @Override
    Object decodeValue(Value stored, Decoder decoder) {
      return read(stored, box);
    }

    @Override
    boolean answersTo(String typeName) {
      return NAMES.contains(typeName);
    }

    Object read(Value stored, Class<?> declared) {
      Object value;
      try {
        value = reader.read(stored);
      } catch (ArithmeticException | DateTimeException | IllegalArgumentException unfit) {
        value = null;
      }
      if (value == null) {
        throw Misfit.stored(stored, declared);
      }
      return value;
    }
  }

  private static final class Primitive extends Codec {
    private final Class<?> type;
    private final Scalar<?> boxed;
    private final Object zero;

    Primitive(Class<?> type, Scalar<?> boxed) {
      this.type = type;
      this.boxed = boxed;
      this.zero = Array.get(Array.newInstance(type, 1), 0);
    }

    @Override
    Value encodeValue(Object value, Encoder encoder, int depth) {
      return boxed.encodeValue(value, encoder, depth);
    }

    @Override
    Object decodeValue(Value stored, Decoder decoder) {
      return boxed.read(stored, type);
    }

    @Override
    boolean answersTo(String typeName) {
      return boxed.answersTo(typeName);
    }

    @Override
    Object decodeNull() {
      throw Misfit.stored(Value.NULL, type);
    }

    @Override
    Object absent(Decoder decoder) {
      return zero;
    }
  }
}
