package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.lang.reflect.Field;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the codec of a field: the codec of its type, unless the field is annotated {@link Lazy},
 * {@link Ordering} or {@link NodeEntries}.
 */
public final class FieldCodecs {
  private FieldCodecs() {}

  public static Codec of(Field field, Class<?> owner, Codecs codecs) {
    if (field.isAnnotationPresent(Ordering.class)) {
      return new ComparatorCodec(codecs);
    }
    Codec codec = codecs.of(DeclaredType.ofField(field, owner));
    NodeEntries entries = field.getAnnotation(NodeEntries.class);
    if (entries != null) {
      return new NodeEntriesCodec(codec, entries.value(), codecs);
    }
    return field.isAnnotationPresent(Lazy.class) ? new LazyCodec(codec) : codec;
  }

  /** Whether a field has none of the annotations that change how it is stored or loaded. */
  public static boolean isPlain(Field field) {
    return !field.isAnnotationPresent(Ordering.class)
        && !field.isAnnotationPresent(NodeEntries.class)
        && !field.isAnnotationPresent(Lazy.class)
        && !field.isAnnotationPresent(Deferring.class);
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
      Value inside = ValueShapes.under(Value.Tagged.LAZY, stored);
      return content.decode(Objects.requireNonNullElse(inside, stored), decoder);
    }

    @Override
    public @Nullable Object absent(Decoder decoder) {
      return content.absent(decoder);
    }
  }
}
