package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/**
 * Converts whole values of one declared type. Each failure is a MappingException that names the
 * value's place. Thread-safe.
 */
public class ValueCodec implements PartCodec {
  private final String place;
  private final Codec codec;

  public ValueCodec(String place, Codec codec) {
    this.place = place;
    this.codec = codec;
  }

  @Override
  public final Value encode(@Nullable Object value, Encoder encoder) {
    try {
      return codec.encode(value, encoder, 0);
    } catch (RuntimeException e) {
      throw ValueMismatchException.explain("cannot store " + place, e);
    }
  }

  /** {@code stored} is null if the field is absent. */
  public final @Nullable Object decode(@Nullable Value stored, Decoder decoder) {
    try {
      return codec.decode(stored, decoder);
    } catch (RuntimeException e) {
      throw ValueMismatchException.explain("cannot load " + place, e);
    }
  }

  /** Whether a stored value has components or constants that this version does not know. */
  public final boolean hasUnknownParts(Value stored) {
    return codec.examine(stored).hasUnknown();
  }

  /** Whether a stored value has a constant that loads as the fallback. */
  public final boolean hasFallback(Value stored) {
    return codec.examine(stored).hasFallback();
  }

  /** Returns {@code now} with the unknown parts of the value that it replaces, or refuses it. */
  public final Value carry(Value before, Value now, CarryContext commit) {
    try {
      return UnknownPartCarrier.carry(codec, before, now, commit);
    } catch (RuntimeException e) {
      throw ValueMismatchException.explain("cannot store " + place, e);
    }
  }

  /** Names the class and the field. */
  public final String place() {
    return place;
  }
}
