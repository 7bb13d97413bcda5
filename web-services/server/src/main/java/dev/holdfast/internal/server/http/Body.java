package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.file.CheckedGzipInput;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WatchedInput;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.MessageBodyReader;
import jakarta.ws.rs.ext.Provider;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * A request's body, not yet read. Being {@link Closeable} tells Jakarta REST to leave the stream
 * open. Not thread-safe.
 */
public final class Body implements Closeable {
  /** Room for the largest object, also in base64 and with an equally large {@code expect}. */
  static final int MESSAGE_BYTES = 64 << 20;

  /** A raw message is in memory in pieces, then whole, and then decoded. */
  private static final int RAW_COPIES = 3;

  /** A blob is staged in pieces of this size. */
  private static final long BLOB_BATCH_BYTES = 1 << 20;

  /** The content types that tools send when their user names none. */
  private static final Set<String> UNSTATED =
      Set.of("", "application/x-www-form-urlencoded", "application/octet-stream", "text/plain");

  private static final Set<String> FILES =
      Set.of(
          "application/x-ndjson",
          "application/ndjson",
          "application/jsonl",
          "application/gzip",
          "application/x-gzip");

  private final MultivaluedMap<String, String> headers;
  private final InputStream content;
  private final HeapPool.Share share;

  private Body(MultivaluedMap<String, String> headers, InputStream content, HeapPool.Share share) {
    this.share = share;
    this.headers = headers;
    this.content = content;
  }

  /** Reads one message in JSON or CBOR, gzipped or not. An empty body is {@code {}}. */
  public <T> T read(MessageCodec<T> codec) throws IOException {
    String type = header(HttpHeaders.CONTENT_TYPE);
    Optional<Encoding> encoding =
        UNSTATED.contains(type) ? Optional.of(Encoding.JSON) : Encoding.ofContentType(type);
    if (encoding.isEmpty()) {
      throw unsupported(HttpHeaders.CONTENT_TYPE, "send application/json or application/cbor");
    }
    checkGzipOrNone();
    checkSize(statedLength());
    try (InputStream unpacked = CheckedGzipInput.open(new WatchedInput(content, Body::checkSize))) {
      return encoding
          .get()
          .readOptionalRequest(codec, new WatchedInput(unpacked, Body::checkSize), share);
    } catch (BadContentException e) {
      throw new StoreException(ErrorCode.INVALID, "line 1: " + e.getMessage(), e);
    }
  }

  /** The share of the heap that the request may use for its body, until it is answered. */
  public HeapPool.Share share() {
    return share;
  }

  /**
   * Returns the body as a JSON file of any size, gzipped or not.
   *
   * @param check runs at each read, and throws to end the upload
   */
  public InputStream file(Runnable check) {
    String type = header(HttpHeaders.CONTENT_TYPE);
    if (!UNSTATED.contains(type)
        && !FILES.contains(type)
        && !Encoding.ofContentType(type).equals(Optional.of(Encoding.JSON))) {
      throw unsupported(
          HttpHeaders.CONTENT_TYPE,
          "send the file itself as the body: a graph file as application/x-ndjson, a document as application/json");
    }
    return upload(check);
  }

  /** Like {@link #file}, but for a backup. */
  public InputStream backup(Runnable check) {
    if (header(HttpHeaders.CONTENT_TYPE).startsWith("multipart/")) {
      throw unsupported(
          HttpHeaders.CONTENT_TYPE,
          "send the file itself as the body, as application/octet-stream");
    }
    return upload(check);
  }

  private InputStream upload(Runnable check) {
    checkGzipOrNone();
    return new WatchedInput(content, bytes -> check.run());
  }

  /**
   * Returns the body as bytes of any kind and size.
   *
   * @param check runs at each read, and throws to end the upload
   */
  public InputStream bytes(Runnable check) {
    if (header(HttpHeaders.CONTENT_TYPE).equals("multipart/form-data")) {
      throw unsupported(HttpHeaders.CONTENT_TYPE, "send the bytes themselves, not a form");
    }
    if (!Set.of("", "identity").contains(header(HttpHeaders.CONTENT_ENCODING))) {
      throw unsupported(HttpHeaders.CONTENT_ENCODING, "a blob is stored as it is sent");
    }
    return new WatchedInput(
        content,
        bytes -> {
          check.run();
          share.growTo(RAW_COPIES * Math.min(bytes, BLOB_BATCH_BYTES));
        });
  }

  /** Reads the raw bytes of one message that is in no {@link Encoding}. */
  public byte[] message() throws IOException {
    checkSize(statedLength());
    checkRawSize(statedLength());
    return new WatchedInput(
            content,
            bytes -> {
              checkSize(bytes);
              checkRawSize(bytes);
              share.growTo(RAW_COPIES * bytes);
            })
        .readAllBytes();
  }

  /** Does nothing: the stream belongs to the container, which skips any unread bytes. */
  @Override
  public void close() {}

  private void checkGzipOrNone() {
    if (!Set.of("", "identity", "gzip").contains(header(HttpHeaders.CONTENT_ENCODING))) {
      throw unsupported(HttpHeaders.CONTENT_ENCODING, "use gzip or none");
    }
  }

  private long statedLength() {
    String length = header(HttpHeaders.CONTENT_LENGTH);
    return length.isEmpty() ? 0 : Long.parseLong(length);
  }

  private void checkRawSize(long bytes) {
    long most = share.limit() / RAW_COPIES;
    if (bytes > most) {
      throw StoreException.tooLarge(
          "the message is over the limit of %d MiB for this heap; give the server a larger one"
              .formatted(most >> 20));
    }
  }

  private static void checkSize(long bytes) {
    if (bytes > MESSAGE_BYTES) {
      throw StoreException.tooLarge(
          "the request body is over the limit of "
              + (MESSAGE_BYTES >> 20)
              + " MiB; stage it in parts in a transaction, or import it as a file");
    }
  }

  private String header(String name) {
    return Objects.requireNonNullElse(headers.getFirst(name), "")
        .split(";", 2)[0]
        .strip()
        .toLowerCase(Locale.ROOT);
  }

  private WebApplicationException unsupported(String name, String advice) {
    String detail =
        name + " " + StoreException.quote(header(name)) + " is not supported here; " + advice;
    return new WebApplicationException(
        Problems.response(Problem.of(415, ErrorCode.INVALID, detail)));
  }

  /** Lets a route take a {@link Body} as its parameter. */
  @Provider
  public static class Reader implements MessageBodyReader<Body> {
    @Context HttpServletRequest request;

    @Override
    public boolean isReadable(
        Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
      return type == Body.class;
    }

    @Override
    public Body readFrom(
        Class<Body> type,
        Type generic,
        Annotation[] annotations,
        MediaType media,
        MultivaluedMap<String, String> headers,
        InputStream content) {
      return new Body(headers, content, HeapShares.forBody(request));
    }
  }
}
