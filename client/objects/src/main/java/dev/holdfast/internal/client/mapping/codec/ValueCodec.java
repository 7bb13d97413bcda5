package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** Converts the values of one declared type. Its failures are MappingExceptions. Thread-safe. */
public interface ValueCodec extends PartCodec {
  /** Decodes a value. {@code stored} is null if the field is absent. */
  @Nullable Object decode(@Nullable Value stored, Decoder decoder);
}
