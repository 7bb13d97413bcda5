package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends requests below one URL, with a token, over kept-alive connections. Thread-safe.
 *
 * <p>A refusal or a failure of the network is a {@link StoreException}. A failure of the caller's
 * own source or target is an {@link UncheckedIOException}. Redirects are never followed, so the
 * token goes to this URL alone.
 */
public final class HttpTransport implements AutoCloseable {
  private final Origin origin;
  private final IdleConnections idle;
  private final String base;
  private final @Nullable String authorization;
  private final Timeouts timeouts;

  public HttpTransport(URI base, @Nullable String token, Timeouts timeouts) {
    this(base, token, timeouts, null, System::nanoTime);
  }

  /** If {@code pinned} is given, the server must present exactly that certificate. */
  public HttpTransport(
      URI base, @Nullable String token, Timeouts timeouts, @Nullable PinnedCertificate pinned) {
    this(base, token, timeouts, pinned, System::nanoTime);
  }

  HttpTransport(
      URI base,
      @Nullable String token,
      Timeouts timeouts,
      @Nullable PinnedCertificate pinned,
      LongSupplier nanoClock) {
    if (base.getRawUserInfo() != null) {
      throw StoreException.invalid("the URL holds a user or password; give a token instead");
    }
    boolean http =
        "http".equalsIgnoreCase(base.getScheme()) || "https".equalsIgnoreCase(base.getScheme());
    if (!http
        || base.getRawAuthority() == null
        || base.getRawQuery() != null
        || base.getRawFragment() != null) {
      throw notAServer(base);
    }
    try {
      origin = new Origin(base, millis(timeouts.connect()), pinned);
    } catch (MalformedURLException e) {
      throw notAServer(base);
    }
    idle = new IdleConnections(nanoClock);
    this.base = base.toASCIIString().replaceFirst("/+$", "");
    // A token that was read from its file ends in a line break.
    this.authorization =
        token == null ? null : "Bearer " + Request.checkHeader("token", token.strip());
    this.timeouts = timeouts;
  }

  public <T> T call(Request request, MessageCodec<T> answer) {
    return send(request, reply -> reply.decode(answer));
  }

  /** Sends a request, ignores the body of the answer, and returns the status. */
  public int call(Request request) {
    return send(request, HttpAnswer::status);
  }

  /** Returns the answer as the JSON text that the server sent. */
  public String callForJson(Request request) {
    return send(
        request.accepting(Encoding.JSON.mediaType()),
        answer -> {
          if (answer.encoding() != Encoding.JSON) {
            throw answer.foreign();
          }
          return new String(answer.body().readAllBytes(), StandardCharsets.UTF_8);
        });
  }

  /**
   * Copies an answer of the given media type to a target, which is left open, and returns the
   * answer's length. A truncated answer is a failure.
   */
  public long download(Request request, String mediaType, OutputStream target) {
    return send(
        request.accepting(mediaType),
        answer -> {
          if (!answer.contentType().regionMatches(true, 0, mediaType, 0, mediaType.length())) {
            throw answer.foreign();
          }
          byte[] buffer = new byte[Exchange.CHUNK_BYTES];
          long length = 0;
          for (int count; (count = answer.body().read(buffer)) >= 0; length += count) {
            try {
              target.write(buffer, 0, count);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
          return length;
        });
  }

  public <T> T send(Request request, HttpAnswer.Reader<T> reader) {
    return send(request, reader, new Cancellation());
  }

  /** Gives the reader the answer with its headers, even if the answer is a refusal. */
  public <T> T relay(Request request, HttpAnswer.Reader<T> reader, Cancellation cancellation) {
    return exchange(request, cancellation).run(reader, Exchange.Refusals.RELAYED);
  }

  public <T> T send(Request request, HttpAnswer.Reader<T> reader, Cancellation cancellation) {
    return exchange(request, cancellation).run(reader, Exchange.Refusals.THROWN);
  }

  private Exchange exchange(Request request, Cancellation cancellation) {
    URI url;
    try {
      url = new URI(base + request.path());
    } catch (URISyntaxException e) {
      throw StoreException.invalid(
          "the address is malformed: " + e.getReason() + "; percent-encode it");
    }
    return new Exchange(
        origin,
        idle,
        url,
        authorization == null ? request : request.withHeader("Authorization", authorization),
        millis(Objects.requireNonNullElse(request.patience(), timeouts.silence())),
        cancellation);
  }

  boolean isAt(@Nullable String url) {
    return base.equals(url);
  }

  boolean hasUrlOf(HttpTransport other) {
    return base.equals(other.base);
  }

  boolean hasServed() {
    return origin.hasServed();
  }

  Timeouts timeouts() {
    return timeouts;
  }

  /** Closes the idle connections, and keeps no more. Calls in progress continue. */
  @Override
  public void close() {
    idle.close();
  }

  private static StoreException notAServer(URI base) {
    return StoreException.invalid(
        StoreException.quote(base.toString())
            + " is not a server's URL; it needs http:// or https:// and a host, and no query");
  }

  private static int millis(Duration time) {
    return (int) Math.min(time.toMillis(), Integer.MAX_VALUE);
  }
}
