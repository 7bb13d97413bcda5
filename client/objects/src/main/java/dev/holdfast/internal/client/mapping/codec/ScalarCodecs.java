package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.store.object.Values;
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
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The codecs of the JDK's immutable types that are stored as one number, text or boolean. */
final class ScalarCodecs {
  private static final List<Class<?>> PRIMITIVES =
      List.of(
          boolean.class,
          byte.class,
          short.class,
          int.class,
          long.class,
          float.class,
          double.class,
          char.class);

  private static final List<Class<?>> CLASSES =
      List.of(
          Boolean.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigDecimal.class,
          BigInteger.class,
          Year.class,
          YearMonth.class,
          Character.class,
          String.class,
          UUID.class,
          URI.class,
          Instant.class,
          LocalDate.class,
          LocalTime.class,
          LocalDateTime.class,
          OffsetTime.class,
          OffsetDateTime.class,
          ZonedDateTime.class,
          Duration.class,
          Period.class,
          MonthDay.class,
          ZoneId.class,
          ZoneOffset.class);

  private static final Set<Class<?>> TYPES = new HashSet<>(CLASSES);
  private static final Set<String> NAMES = new HashSet<>();

  static {
    TYPES.addAll(PRIMITIVES);
    for (Class<?> type : TYPES) {
      NAMES.add(type.getName());
    }
  }

  private ScalarCodecs() {}

  static boolean includes(Class<?> type) {
    return TYPES.contains(type);
  }

  /** Creates a scalar's codec, or returns null. None is made up front, as programs use few. */
  static @Nullable Codec of(Class<?> type) {
    if (!includes(type)) {
      return null;
    }
    Scalar<?> scalar = scalar(MethodType.methodType(type).wrap().returnType());
    return type.isPrimitive() ? new Primitive(type, scalar) : scalar;
  }

  static Set<Class<?>> types() {
    return Collections.unmodifiableSet(TYPES);
  }

  private static Scalar<?> scalar(Class<?> type) {
    return switch (type.getSimpleName()) {
      case "Boolean" ->
          new Scalar<>(Boolean.class, Value::of, v -> v instanceof Value.Bool b ? b.value() : null);
      case "Byte" -> new Scalar<>(Byte.class, n -> Value.of(n.longValue()), ExactNumbers::toByte);
      case "Short" ->
          new Scalar<>(Short.class, n -> Value.of(n.longValue()), ExactNumbers::toShort);
      case "Integer" ->
          new Scalar<>(Integer.class, n -> Value.of(n.longValue()), ExactNumbers::toInt);
      case "Long" -> new Scalar<>(Long.class, Value::of, ExactNumbers::toLong);
      case "Float" ->
          new Scalar<>(Float.class, n -> new Value.Real(n.doubleValue()), ExactNumbers::toFloat);
      case "Double" -> new Scalar<>(Double.class, Value.Real::new, ExactNumbers::toDouble);
      case "BigDecimal" -> new Scalar<>(BigDecimal.class, ExactNumbers::stored, Values::decimal);
      case "BigInteger" ->
          new Scalar<>(
              BigInteger.class,
              n -> ExactNumbers.stored(new BigDecimal(n)),
              ExactNumbers::toBigInteger);
      case "Year" ->
          new Scalar<>(
              Year.class, y -> Value.of(y.getValue()), v -> Year.of(ExactNumbers.toInt(v)));
      case "YearMonth" -> yearMonth();
      case "Character" -> text(Character.class, text -> text.length() == 1 ? text.charAt(0) : null);
      case "String" -> text(String.class, text -> text);
      case "UUID" -> text(UUID.class, UUID::fromString);
      case "URI" -> text(URI.class, URI::create);
      case "Instant" -> text(Instant.class, Instant::parse);
      case "LocalDate" -> text(LocalDate.class, LocalDate::parse);
      case "LocalTime" -> text(LocalTime.class, LocalTime::parse);
      case "LocalDateTime" -> text(LocalDateTime.class, LocalDateTime::parse);
      case "OffsetTime" -> text(OffsetTime.class, OffsetTime::parse);
      case "OffsetDateTime" -> text(OffsetDateTime.class, OffsetDateTime::parse);
      case "ZonedDateTime" -> text(ZonedDateTime.class, ScalarCodecs::zoned);
      case "Duration" -> text(Duration.class, Duration::parse);
      case "Period" -> text(Period.class, Period::parse);
      case "MonthDay" -> text(MonthDay.class, MonthDay::parse);
      case "ZoneId" -> text(ZoneId.class, ZoneId::of);
      case "ZoneOffset" -> text(ZoneOffset.class, ZoneOffset::of);
      default -> throw new IllegalArgumentException(type + " is no scalar");
    };
  }

  private static Scalar<YearMonth> yearMonth() {
    // Unlike toString, this format signs a year of five digits, as parsing demands.
    DateTimeFormatter format = DateTimeFormatter.ofPattern("uuuu-MM", Locale.ROOT);
    return new Scalar<>(
        YearMonth.class, month -> Value.of(format.format(month)), parsing(YearMonth::parse));
  }

  private static <T> Scalar<T> text(Class<T> type, Reader<String> parser) {
    return new Scalar<>(type, value -> Value.of(value.toString()), parsing(parser));
  }

  private static Reader<Value> parsing(Reader<String> parser) {
    return stored -> stored instanceof Value.Text text ? parser.read(text.value()) : null;
  }

  /** Parses a time and keeps its instant, even if this JVM has other rules for the zone. */
  private static ZonedDateTime zoned(String text) {
    int bracket = text.indexOf('[');
    if (bracket < 0 || !text.endsWith("]")) {
      return OffsetDateTime.parse(text).toZonedDateTime();
    }
    return OffsetDateTime.parse(text.substring(0, bracket))
        .atZoneSameInstant(ZoneId.of(text.substring(bracket + 1, text.length() - 1)));
  }

  /** Parses a stored value. If it does not fit, returns null or throws as the JDK's parsers do. */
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
        throw ValueMismatchException.polluted(value, box);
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
        throw ValueMismatchException.stored(stored, declared);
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
      throw ValueMismatchException.stored(Value.NULL, type);
    }

    @Override
    public Object absent(Decoder decoder) {
      return zero;
    }
  }
}
