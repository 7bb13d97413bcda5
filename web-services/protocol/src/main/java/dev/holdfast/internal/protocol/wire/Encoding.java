package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The two encodings of a body. Thread-safe.
 *
 * <p>Bad content is a {@link StoreException} that names its place; an {@link IOException} always
 * comes from the stream. No method closes the stream it is given.
 */
public enum Encoding {
  JSON("application/json"),
  CBOR("application/cbor");

  private final String mediaType;

  Encoding(String mediaType) {
    this.mediaType = mediaType;
  }

  public String mediaType() {
    return mediaType;
  }

  /** Returns the encoding that a {@code Content-Type} names, also by a suffix like +json. */
  public static Optional<Encoding> ofContentType(@Nullable String header) {
    String type = header == null ? "" : header.split(";", 2)[0].strip().toLowerCase(Locale.ROOT);
    for (Encoding encoding : values()) {
      if (type.equals(encoding.mediaType)
          || type.endsWith("+" + encoding.name().toLowerCase(Locale.ROOT))) {
        return Optional.of(encoding);
      }
    }
    return Optional.empty();
  }

  /** Reads strictly: an unknown member is an error. */
  public <T> T readRequest(MessageCodec<T> codec, InputStream body) throws IOException {
    return WireReader.strict(this, body).readWhole(codec::read);
  }

  /**
   * Like {@link #readRequest}, for a route where an empty body means {@code {}}. Reads within a
   * share of the heap, which the caller releases after using the message.
   */
  public <T> T readOptionalRequest(MessageCodec<T> codec, InputStream body, HeapPool.Share share)
      throws IOException {
    PushbackInputStream peeking = new PushbackInputStream(body);
    int first = peeking.read();
    if (first < 0) {
      return JSON.readRequest(codec, new ByteArrayInputStream(new byte[] {'{', '}'}));
    }
    peeking.unread(first);
    return WireReader.strict(this, peeking, share).readWhole(codec::read);
  }

  /** Reads leniently: members that a later server added are skipped. */
  public <T> T readAnswer(MessageCodec<T> codec, InputStream body) throws IOException {
    return WireReader.lenient(this, body).readWhole(codec::read);
  }

  public <T> void write(MessageCodec<T> codec, T message, OutputStream body) throws IOException {
    WireWriter out = new WireWriter(this, body);
    codec.write(out, message);
    out.finish();
  }

  public <T> byte[] toBytes(MessageCodec<T> codec, T message) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
    try {
      write(codec, message, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }
}
