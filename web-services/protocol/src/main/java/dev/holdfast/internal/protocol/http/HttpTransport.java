package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.wire.Codec;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.StoreException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Sends requests below one URL, with a token, over kept-alive connections. Thread-safe.
 *
 * <p>A refusal or a failure of the network is a {@link StoreException}. A failure of the caller's
 * own source or target is an {@link UncheckedIOException}. Redirects are never followed, so the
 * token goes to this URL alone.
 */
public final class HttpTransport {
  private final String base;
  private final @Nullable String authorization;
  private final Timeouts timeouts;

  public HttpTransport(URI base, @Nullable String token, Timeouts timeouts) {
    if (base.getRawUserInfo() != null) {
      throw StoreException.invalid("the URL holds a user or password; give a token instead");
    }
    boolean http =
        "http".equalsIgnoreCase(base.getScheme()) || "https".equalsIgnoreCase(base.getScheme());
    if (!http
        || base.getRawAuthority() == null
        || base.getPort() > 65_535
        || base.getRawQuery() != null
        || base.getRawFragment() != null) {
      throw StoreException.invalid(
          StoreException.quote(base.toString())
              + " is not a server's URL; it needs http:// or https:// and a host, and no query");
    }
    this.base = base.toASCIIString().replaceFirst("/+$", "");
    // A token that was read from its file ends in a line break.
    this.authorization =
        token == null ? null : "Bearer " + Request.checkHeader("token", token.strip());
    this.timeouts = timeouts;
  }

  public <T> T call(Request request, Codec<T> answer) {
    return send(request, reply -> reply.decode(answer));
  }

  /** For an answer that has no body, or none of interest; returns its status. */
  public int call(Request request) {
    return send(request, Answer::status);
  }

  /** The answer as the JSON that the server sent. */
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
   * Copies an answer of the given media type to a target, which is left open, and returns its
   * length. An answer that is cut is a failure.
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

  public <T> T send(Request request, Answer.Reader<T> reader) {
    String url = base + request.path();
    HttpURLConnection connection;
    try {
      connection = (HttpURLConnection) URI.create(url).toURL().openConnection();
      connection.setRequestMethod(request.method());
    } catch (IOException e) {
      throw new StoreException(ErrorCode.INVALID, "cannot use " + url + ": " + e.getMessage(), e);
    }
    connection.setInstanceFollowRedirects(false);
    connection.setUseCaches(false);
    connection.setConnectTimeout(millis(timeouts.connect()));
    connection.setReadTimeout(
        millis(Objects.requireNonNullElse(request.patience(), timeouts.silence())));
    request.headers().forEach(connection::setRequestProperty);
    if (authorization != null) {
      connection.setRequestProperty("Authorization", authorization);
    }
    return new Exchange(connection, request).run(reader);
  }

  private static int millis(Duration time) {
    return (int) Math.min(time.toMillis(), Integer.MAX_VALUE);
  }
}
