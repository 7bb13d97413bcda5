package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** Encodes one part of a value, so that a change to that part can be detected. */
public interface PartCodec {
  Value encode(@Nullable Object value, Encoder encoder);
}
