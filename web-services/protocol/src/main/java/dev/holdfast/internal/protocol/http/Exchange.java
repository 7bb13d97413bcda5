package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.impl.DefaultConnectionReuseStrategy;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.io.entity.EntityTemplate;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.jspecify.annotations.Nullable;

/** Sends one request, reads its answer, and turns failures into exceptions. Not thread-safe. */
final class Exchange {
  static final int CHUNK_BYTES = 1 << 16;
  private static final int PROBLEM_BYTES = 16 << 20;

  private final Origin origin;
  private final IdleConnections idle;
  private final URI url;
  private final Request request;
  private final int patienceMillis;
  private final Cancellation cancellation;

  Exchange(
      Origin origin,
      IdleConnections idle,
      URI url,
      Request request,
      int patienceMillis,
      Cancellation cancellation) {
    this.origin = origin;
    this.idle = idle;
    this.url = url;
    this.request = request;
    this.patienceMillis = patienceMillis;
    this.cancellation = cancellation;
  }

  /** Whether an answer without a success status is thrown or given to the reader. */
  enum Refusals {
    THROWN,
    RELAYED
  }

  <T> T run(HttpAnswer.Reader<T> reader, Refusals refusals) {
    Connection kept = idle.take(request);
    Connection connection = kept == null ? connect() : kept;
    boolean reusable = false;
    try {
      ClassicHttpResponse response;
      try {
        response = send(connection);
      } catch (IOException e) {
        // The server may have closed a kept connection long ago.
        if (kept == null || !request.isRepeatable() || e instanceof SocketTimeoutException) {
          throw e;
        }
        connection.close();
        connection = connect();
        response = send(connection);
      }
      HttpEntity entity = response.getEntity();
      InputStream body = entity == null ? InputStream.nullInputStream() : entity.getContent();
      HttpAnswer answer =
          new HttpAnswer(
              response.getCode(),
              header(response, "Content-Type"),
              body,
              refusals == Refusals.RELAYED ? headers(response) : warning(response));
      if (answer.status() / 100 != 2 && refusals == Refusals.THROWN) {
        StoreException refusal = refusal(answer, header(response, "Location"));
        reusable = answer.status() >= 400 && isReusable(response, body);
        throw refusal;
      }
      T result = reader.read(answer);
      origin.noteServed();
      reusable = isReusable(response, body);
      return result;
    } catch (ForeignAnswerException e) {
      throw unanswered(foreign(String.valueOf(e.getMessage())), e);
    } catch (IOException e) {
      throw unanswered("the answer from " + url + " was lost (" + reason(e) + ")", e);
    } finally {
      if (cancellation.release() && reusable) {
        idle.keep(connection);
      } else {
        connection.close();
      }
    }
  }

  /** Connects before anything is sent, so that this failure is known to have changed nothing. */
  private Connection connect() {
    try {
      return origin.connect(cancellation);
    } catch (IOException e) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "cannot reach " + url + " (" + reason(e) + "); check the URL and that the server runs",
          e);
    }
  }

  private ClassicHttpResponse send(Connection connection) throws IOException {
    cancellation.watch(connection);
    String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
    String target =
        connection.target(url.getRawQuery() == null ? path : path + "?" + url.getRawQuery());
    ClassicHttpRequest message = new BasicClassicHttpRequest(request.method(), null, null, target);
    if (!request.headers().containsKey("Host")) {
      message.addHeader("Host", origin.authority());
    }
    request.headers().forEach(message::addHeader);
    if (request.body() instanceof Request.Whole whole) {
      message.addHeader("Content-Length", whole.bytes().length);
      message.setEntity(new ByteArrayEntity(whole.bytes(), null));
    } else if (request.body() instanceof Request.Upload upload) {
      message.addHeader("Transfer-Encoding", "chunked");
      message.setEntity(
          new EntityTemplate(-1, null, null, out -> upload(upload.source(), out, connection)));
    } else if (request.method().startsWith("P")) {
      message.addHeader("Content-Length", 0);
    }
    return connection.exchange(message, patienceMillis);
  }

  private void upload(InputStream source, OutputStream out, Connection connection) {
    boolean whole = false;
    try {
      byte[] buffer = new byte[CHUNK_BYTES];
      for (int count; (count = read(source, buffer)) >= 0; ) {
        out.write(buffer, 0, count);
      }
      whole = true;
    } catch (IOException e) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "the connection to "
              + url
              + " broke during the upload ("
              + reason(e)
              + "), so nothing was changed",
          e);
    } finally {
      if (!whole) {
        // The library ends the body even after a failure, and the server would take the part that
        // was sent for the whole body.
        connection.close();
      }
    }
  }

  private static int read(InputStream source, byte[] buffer) {
    try {
      return source.read(buffer);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Skips a short rest of the body. Reading a long rest costs more than a new connection. */
  private static boolean isReusable(ClassicHttpResponse response, InputStream body)
      throws IOException {
    return DefaultConnectionReuseStrategy.INSTANCE.keepAlive(
            null, response, HttpCoreContext.create())
        && (body.read() < 0 || body.readNBytes(CHUNK_BYTES).length < CHUNK_BYTES);
  }

  private StoreException refusal(HttpAnswer answer, String location) throws IOException {
    int status = answer.status();
    if (status / 100 == 3) {
      // A filter may replace the server's answer, so a redirect does not prove that nothing was
      // done.
      return unanswered(
          "%s redirects to %s with status %d, and a token is never sent on; sign in to the network or, if you trust that address, use it as the URL"
              .formatted(url, StoreException.quote(location), status),
          null);
    }
    if (status == 407 || status == 511) {
      // A proxy or a portal asks for a sign-in before it passes anything on.
      return StoreException.unavailable(foreign(answer.describe()));
    }
    InputStream problem = new ByteArrayInputStream(answer.body().readNBytes(PROBLEM_BYTES));
    try {
      return answer.withBody(problem).decode(Messages.PROBLEM).toException();
    } catch (ForeignAnswerException e) {
      String message = foreign(answer.describe());
      if (status == 404 && origin.hasServed()) {
        // An application server answers 404 while it starts or redeploys; no object is missing.
        return StoreException.unavailable(message);
      }
      // A proxy's 403 or 5xx does not tell whether the server behind it did the work.
      return status == 403 || status >= 500
          ? unanswered(message, e)
          : new StoreException(Problem.codeOf(status), message);
    }
  }

  private StoreException unanswered(String message, @Nullable IOException cause) {
    return request.effect() == Request.Effect.COMMIT
        ? new CommitInDoubtException(message + "; the commit may or may not have happened", cause)
        : new StoreException(ErrorCode.UNAVAILABLE, message, cause);
  }

  private String foreign(String what) {
    return "the answer from "
        + url
        + " is not Holdfast's ("
        + what
        + "); check the URL and any proxy";
  }

  private static String header(ClassicHttpResponse response, String name) {
    Header header = response.getFirstHeader(name);
    return header == null ? "" : header.getValue();
  }

  private static Map<String, String> warning(ClassicHttpResponse response) {
    String warning = header(response, HttpAnswer.WARNING);
    return warning.isEmpty() ? Map.of() : Map.of(HttpAnswer.WARNING, warning);
  }

  private static Map<String, String> headers(ClassicHttpResponse response) {
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    response
        .headerIterator()
        .forEachRemaining(header -> headers.put(header.getName(), header.getValue()));
    return headers;
  }

  private static String reason(IOException e) {
    if (e instanceof UnknownHostException) {
      return "unknown host";
    }
    return e instanceof SocketTimeoutException
        ? "timed out"
        : Objects.requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
  }
}
