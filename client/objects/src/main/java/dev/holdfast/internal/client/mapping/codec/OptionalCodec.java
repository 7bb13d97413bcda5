package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Stores an optional as its content or null, and with a tag if that is unclear. Thread-safe. */
public final class OptionalCodec extends Codec {
  private static final Map<Class<?>, Class<?>> PRIMITIVE_CONTENTS =
      Map.of(
          OptionalInt.class, Integer.class,
          OptionalLong.class, Long.class,
          OptionalDouble.class, Double.class);

  private final Class<?> type;
  private final Codec content;

  OptionalCodec(Class<?> type, Codec content) {
    this.type = type;
    this.content = content;
  }

  public static boolean handles(Class<?> type) {
    return type == Optional.class || PRIMITIVE_CONTENTS.containsKey(type);
  }

  static DeclaredType contentOf(DeclaredType optional) {
    Class<?> box = PRIMITIVE_CONTENTS.get(optional.raw());
    return box == null ? optional.argument(0) : DeclaredType.of(box);
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (!type.isInstance(value)) {
      throw ValueMismatchException.polluted(value, type);
    }
    Object present = unwrap(value);
    if (present == null) {
      return Value.NULL;
    }
    // Only a nested optional can itself give a null or this tag.
    if (!(content instanceof OptionalCodec)) {
      return content.encode(present, encoder, depth);
    }
    Value inner = content.encode(present, encoder, ValueShapes.deeper(depth, 2));
    return inner instanceof Value.Null || ValueShapes.under(ValueShapes.OPTIONAL, inner) != null
        ? new Value.Tagged(ValueShapes.OPTIONAL, Value.array(inner))
        : inner;
  }

  @Override
  Value encodeNull(int depth) {
    ValueShapes.deeper(depth, 1);
    return new Value.Tagged(ValueShapes.OPTIONAL, Value.NULL);
  }

  @Override
  @Nullable Object decodeValue(Value stored, Decoder decoder) {
    Value tagged = ValueShapes.under(ValueShapes.OPTIONAL, stored);
    if (tagged == null) {
      return wrap(content.decode(stored, decoder));
    }
    if (tagged instanceof Value.Array array && array.elements().size() == 1) {
      return wrap(content.decode(array.elements().get(0), decoder));
    }
    if (tagged instanceof Value.Null) {
      return null;
    }
    throw ValueMismatchException.stored(stored, type);
  }

  @Override
  StoredPart examineValue(Value stored) {
    return content.examine(stored);
  }

  /** Refuses a name that may belong to the content instead. */
  @Override
  boolean answersTo(String typeName) {
    return typeName.equals(type.getName())
        && !(content instanceof OpenCodec
            || content instanceof OptionalCodec
            || content instanceof ConverterCodec);
  }

  @Override
  Object decodeNull() {
    return wrap(null);
  }

  @Override
  public Object absent(Decoder decoder) {
    return wrap(null);
  }

  private Object wrap(@Nullable Object value) {
    if (type == OptionalInt.class) {
      return value == null ? OptionalInt.empty() : OptionalInt.of((Integer) value);
    } else if (type == OptionalLong.class) {
      return value == null ? OptionalLong.empty() : OptionalLong.of((Long) value);
    } else if (type == OptionalDouble.class) {
      return value == null ? OptionalDouble.empty() : OptionalDouble.of((Double) value);
    }
    return Optional.ofNullable(value);
  }

  /** Returns the content of an optional of any kind, or null if it is empty. */
  public static @Nullable Object unwrap(Object optional) {
    if (optional instanceof OptionalInt number) {
      return number.isPresent() ? number.getAsInt() : null;
    } else if (optional instanceof OptionalLong number) {
      return number.isPresent() ? number.getAsLong() : null;
    } else if (optional instanceof OptionalDouble number) {
      return number.isPresent() ? number.getAsDouble() : null;
    }
    return ((Optional<?>) optional).orElse(null);
  }
}
