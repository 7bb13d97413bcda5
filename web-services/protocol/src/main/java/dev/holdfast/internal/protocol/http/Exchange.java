package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.OutcomeUnknownException;
import dev.holdfast.store.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.Objects;

/** One request and its answer, and what each way of failing means. Not thread-safe. */
final class Exchange {
  static final int CHUNK_BYTES = 1 << 16;
  private static final int PROBLEM_BYTES = 16 << 20;

  private final HttpURLConnection connection;
  private final Request request;

  Exchange(HttpURLConnection connection, Request request) {
    this.connection = connection;
    this.request = request;
  }

  <T> T run(Answer.Reader<T> reader) {
    connect();
    boolean reusable = false;
    try {
      sendBody();
      int status = connection.getResponseCode();
      String type = Objects.requireNonNullElse(connection.getContentType(), "");
      if (status < 0) {
        throw new ForeignAnswerException("it is not HTTP");
      }
      if (status / 100 != 2) {
        StoreException refusal = refusal(status, type);
        reusable = status >= 400;
        throw refusal;
      }
      InputStream body =
          new WholeBody(connection.getInputStream(), connection.getContentLengthLong());
      T result = reader.read(new Answer(status, type, body));
      body.close();
      reusable = true;
      return result;
    } catch (ForeignAnswerException e) {
      throw unanswered(foreign(String.valueOf(e.getMessage())), e);
    } catch (IOException e) {
      throw unanswered("the answer from " + url() + " was lost (" + reason(e) + ")", e);
    } finally {
      if (!reusable) {
        connection.disconnect();
      }
    }
  }

  /** Connects before anything is sent, so that this failure is known to have changed nothing. */
  private void connect() {
    Request.Body body = request.body();
    connection.setDoOutput(!(body instanceof Request.Empty) || request.method().equals("POST"));
    // The JDK sends a request again after a broken connection, unless its body is streamed.
    // Streaming has a price: the JDK first probes a kept-alive connection for a millisecond.
    if (body instanceof Request.Upload) {
      connection.setChunkedStreamingMode(CHUNK_BYTES);
    } else if (request.effect() != Request.Effect.REPEATABLE) {
      connection.setDoOutput(true);
      connection.setFixedLengthStreamingMode(
          body instanceof Request.Whole whole ? whole.bytes().length : 0);
    }
    try {
      connection.connect();
    } catch (IOException e) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "cannot reach " + url() + " (" + reason(e) + "); check the URL and that the server runs",
          e);
    }
  }

  private void sendBody() throws IOException {
    if (!connection.getDoOutput()) {
      return;
    }
    // Not closed after a failure: that would end the body, and the server take a part for the
    // whole.
    OutputStream out = connection.getOutputStream();
    if (request.body() instanceof Request.Whole whole) {
      out.write(whole.bytes());
    } else if (request.body() instanceof Request.Upload upload) {
      upload(upload.source(), out);
    }
    out.close();
  }

  private void upload(InputStream source, OutputStream out) {
    byte[] buffer = new byte[CHUNK_BYTES];
    while (true) {
      int count;
      try {
        count = source.read(buffer);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      if (count < 0) {
        return;
      }
      try {
        out.write(buffer, 0, count);
      } catch (IOException e) {
        throw new StoreException(
            ErrorCode.UNAVAILABLE,
            "the connection to " + url() + " broke during the upload, so nothing was changed",
            e);
      }
    }
  }

  private StoreException refusal(int status, String type) throws IOException {
    if (status / 100 == 3) {
      return StoreException.invalid(
          url()
              + " redirects to "
              + StoreException.quote(String.valueOf(connection.getHeaderField("Location")))
              + ", and a token is never sent on; if you trust that address, use it as the URL");
    }
    Answer answer;
    try (InputStream error = connection.getErrorStream()) {
      byte[] body = error == null ? new byte[0] : error.readNBytes(PROBLEM_BYTES);
      answer = new Answer(status, type, new ByteArrayInputStream(body));
    }
    try {
      return answer.decode(Messages.PROBLEM).toException();
    } catch (ForeignAnswerException e) {
      if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
        // The JDK drops the body of this answer if the request's was streamed.
        return new StoreException(
            ErrorCode.UNAUTHORIZED,
            url() + " needs a valid token; this one is missing, wrong or revoked");
      }
      String message = foreign(answer.describe());
      // A proxy's 5xx does not tell whether the server behind it did the work.
      return status >= 500
          ? unanswered(message, e)
          : new StoreException(Problem.codeOf(status), message);
    }
  }

  private StoreException unanswered(String message, IOException cause) {
    return request.effect() == Request.Effect.COMMIT
        ? new OutcomeUnknownException(message + "; the commit may or may not have happened", cause)
        : new StoreException(ErrorCode.UNAVAILABLE, message, cause);
  }

  private String foreign(String what) {
    return "the answer from "
        + url()
        + " is not Holdfast's ("
        + what
        + "); check the URL and any proxy";
  }

  private String url() {
    return connection.getURL().toString();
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
