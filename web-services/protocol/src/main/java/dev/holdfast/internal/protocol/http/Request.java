package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One call for {@link HttpTransport}. Immutable, except that an upload can be sent only once.
 *
 * @param path the path below the transport's base URL, with its query; see {@link #encode}
 * @param patience how long the server may stay silent, where zero means no limit; null for the
 *     transport's {@link Timeouts#silence}
 */
public record Request(
    String method,
    String path,
    Effect effect,
    Map<String, String> headers,
    Body body,
    @Nullable Duration patience) {

  static final String KEY_HEADER = "Idempotency-Key";

  /** Tells how to handle a lost answer. */
  public enum Effect {
    /** The request does no harm twice, so the transport may send it again. */
    REPEATABLE,
    /** The request is sent at most once. */
    ONCE,
    /** The request is sent at most once, and a lost answer is a {@link CommitInDoubtException}. */
    COMMIT
  }

  /** The content of a request. */
  public sealed interface Body {}

  record Empty() implements Body {}

  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Whole(byte[] bytes) implements Body {}

  record Upload(InputStream source) implements Body {}

  /** Returns a request that asks for JSON. A POST is {@link Effect#ONCE}; others are repeatable. */
  public static Request of(String method, String path) {
    Effect effect = method.equals("POST") ? Effect.ONCE : Effect.REPEATABLE;
    return new Request(
        method, path, effect, Map.of("Accept", Encoding.JSON.mediaType()), new Empty(), null);
  }

  /** Encodes a user's text as one path segment or query value. */
  public static String encode(String text) {
    return URLEncoder.encode(text, StandardCharsets.UTF_8).replace("+", "%20");
  }

  public <T> Request withBody(Encoding encoding, MessageCodec<T> codec, T message) {
    return withBody(encoding.mediaType(), new Whole(encoding.toBytes(codec, message)));
  }

  public Request withBytes(String mediaType, byte[] content) {
    return withBody(mediaType, new Whole(content));
  }

  private Request withBody(String mediaType, Body content) {
    return new Request(method, path, effect, headers, content, patience)
        .withHeader("Content-Type", mediaType);
  }

  /** Streams the body from a source, which is left open. */
  public Request withUpload(String mediaType, InputStream source) {
    return withBody(mediaType, new Upload(source));
  }

  public Request accepting(String mediaType) {
    return withHeader("Accept", mediaType);
  }

  public Request withHeader(String name, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(name, checkHeader(name, value));
    return new Request(method, path, effect, more, body, patience);
  }

  /** Replaces all headers with those of a forwarded request, which are not checked again. */
  public Request withOnlyHeaders(Map<String, String> all) {
    return new Request(method, path, effect, Map.copyOf(all), body, patience);
  }

  public Request withEffect(Effect effect) {
    return new Request(method, path, effect, headers, body, patience);
  }

  /** Marks it as a {@link Effect#COMMIT}, under an idempotency key if one is given. */
  public Request asCommit(@Nullable String key) {
    return (key == null ? this : withHeader(KEY_HEADER, key)).withEffect(Effect.COMMIT);
  }

  /** Removes the timeout, for work of any length such as an import or a collection. */
  public Request withoutTimeout() {
    return withPatience(Duration.ZERO);
  }

  public Request withPatience(Duration patience) {
    return new Request(method, path, effect, headers, body, patience);
  }

  boolean isRepeatable() {
    return effect == Effect.REPEATABLE && !(body instanceof Upload);
  }

  /** Refuses text that HTTP would alter. The error omits the value, which may be a secret. */
  static String checkHeader(String what, String value) {
    if (value.isEmpty()
        || !value.equals(value.strip())
        || !value.chars().allMatch(unit -> unit >= ' ' && unit <= '~')) {
      throw StoreException.invalid(
          "the " + what + " must be printable ASCII, not empty, and without spaces at its ends");
    }
    return value;
  }
}
