package dev.holdfast.internal.client.mapping;

import dev.holdfast.store.Value;
import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the codec of a field: that of its type, unless it is {@link Lazy} or an {@link Ordering}.
 */
final class FieldCodecs {
  private FieldCodecs() {}

  static Codec of(Field field, Class<?> owner, Codecs codecs) {
    if (field.isAnnotationPresent(Ordering.class)) {
      return new OrderingCodec(codecs);
    }
    Codec codec = codecs.of(DeclaredType.ofField(field, owner));
    return field.isAnnotationPresent(Lazy.class) ? new LazyCodec(codec) : codec;
  }

  private static final class LazyCodec extends Codec {
    private final Codec content;

    LazyCodec(Codec content) {
      this.content = content;
    }

    @Override
    Value encodeValue(Object value, Encoder encoder, int depth) {
      return new Value.Tagged(Value.Tagged.LAZY, content.encode(value, encoder, depth + 1));
    }

    @Override
    @Nullable Object decodeValue(Value stored, Decoder decoder) {
      Value inside = Forms.under(Value.Tagged.LAZY, stored);
      return content.decode(Objects.requireNonNullElse(inside, stored), decoder);
    }

    @Override
    @Nullable Object absent(Decoder decoder) {
      return content.absent(decoder);
    }
  }

  private static final class OrderingCodec extends Codec {
    private final Codecs codecs;

    OrderingCodec(Codecs codecs) {
      this.codecs = codecs;
    }

    @Override
    Value encodeValue(Object value, Encoder encoder, int depth) {
      return Orders.encodeComparator((Comparator<?>) value, codecs, encoder, depth);
    }

    @Override
    Value encodeNull(int depth) {
      return Orders.NATURAL;
    }

    @Override
    @Nullable Object decodeValue(Value stored, Decoder decoder) {
      return Orders.decode(stored, codecs, decoder);
    }
  }
}
