package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** The outermost codec of a value. It adds the value's place to each failure. Thread-safe. */
public class PlacedCodec implements ValueCodec {
  private final String place;
  private final Codec codec;

  public PlacedCodec(String place, Codec codec) {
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

  @Override
  public final @Nullable Object decode(@Nullable Value stored, Decoder decoder) {
    try {
      return codec.decode(stored, decoder);
    } catch (RuntimeException e) {
      throw ValueMismatchException.explain("cannot load " + place, e);
    }
  }
}
