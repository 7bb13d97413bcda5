package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.util.function.Function;

/** Reads and writes one kind of message, in either {@link Encoding}. Thread-safe. */
public interface MessageCodec<T> {
  /** Reads a message. The reader starts on the first token and stops on the last. */
  T read(WireReader in) throws IOException;

  void write(WireWriter out, T message) throws IOException;

  /**
   * Returns a codec whose members are the components of a public record.
   *
   * <p>A component is a {@code boolean}, {@code int}, {@code long} (or their boxes), {@code
   * String}, {@code Instant}, {@code AsOf}, {@code Value}, {@code ObjectVersion}, an enum (in lower
   * case, with hyphens), another such record, a {@code List} of these, or a {@code Map} from user
   * keys to them. A member is required unless it is {@code @Nullable}, which is left out when null,
   * or a {@code boolean}, which is false when absent. The record's constructor may refuse the
   * values with a {@link StoreException}.
   */
  static <R extends Record> MessageCodec<R> of(Class<R> type) {
    return new RecordMessageCodec<>(type);
  }

  static <T> MessageCodec<T> of(WireReader.Part<T> reader, WireWriter.Part<T> writer) {
    return new MessageCodec<>() {
      @Override
      public T read(WireReader in) throws IOException {
        return reader.read(in);
      }

      @Override
      public void write(WireWriter out, T message) throws IOException {
        writer.write(out, message);
      }
    };
  }

  /** Returns a codec for another type that is sent in the form of this codec's type. */
  default <U> MessageCodec<U> map(Function<T, U> fromWire, Function<U, T> toWire) {
    return of(in -> fromWire.apply(read(in)), (out, message) -> write(out, toWire.apply(message)));
  }
}
