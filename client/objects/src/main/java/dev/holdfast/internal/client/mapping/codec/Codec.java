package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** Converts the values of one declared type, at any depth of a field. Thread-safe. */
public abstract class Codec implements PartCodec {
  @Override
  public final Value encode(@Nullable Object value, Encoder encoder) {
    return encode(value, encoder, 0);
  }

  /** Encodes a value that has {@code depth} levels of the stored form around it. */
  public final Value encode(@Nullable Object value, Encoder encoder, int depth) {
    if (value instanceof StandIn standIn) {
      return standIn.encode(this, encoder, depth);
    }
    return value == null ? encodeNull(depth) : encodeValue(value, encoder, depth);
  }

  /** Decodes a value. {@code stored} is null if the field or component is absent. */
  public final @Nullable Object decode(@Nullable Value stored, Decoder decoder) {
    if (stored == null) {
      return absent(decoder);
    }
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    Value content = typed != null && answersTo(typed.name()) ? typed.content() : stored;
    return content instanceof Value.Null ? decodeNull() : decodeValue(content, decoder);
  }

  /** Takes a stored value apart. It loads nothing, and takes a value that does not fit as plain. */
  final StoredPart examine(Value stored) {
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    return typed != null && answersTo(typed.name())
        ? typed.around(examineValue(typed.content()))
        : examineValue(stored);
  }

  StoredPart examineValue(Value stored) {
    return StoredPart.plain(stored);
  }

  abstract Value encodeValue(Object value, Encoder encoder, int depth);

  abstract @Nullable Object decodeValue(Value stored, Decoder decoder);

  /** Whether this codec reads values tagged with this name, stored under a wider declared type. */
  boolean answersTo(String typeName) {
    return false;
  }

  Value encodeNull(int depth) {
    return Value.NULL;
  }

  @Nullable Object decodeNull() {
    return null;
  }

  public @Nullable Object absent(Decoder decoder) {
    return null;
  }
}
