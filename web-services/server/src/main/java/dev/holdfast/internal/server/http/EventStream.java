package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;

/**
 * Server-sent events on a suspended response. A write returns when the connection has taken it, so
 * nothing piles up for a slow client; {@code SseEventSink} promises no such thing. One thread
 * writes at a time.
 */
public final class EventStream {
  private static final System.Logger LOG = System.getLogger(EventStream.class.getName());

  private final AsyncResponse suspended;
  private final OutputStream out;

  /** Set when the container is done with the response, and may reuse it for another request. */
  private volatile boolean over;

  /** Sets the headers of an event stream, but sends nothing yet. */
  public EventStream(AsyncContext context, AsyncResponse suspended) throws IOException {
    this.suspended = suspended;
    HttpServletResponse response = (HttpServletResponse) context.getResponse();
    response.setContentType(MediaType.SERVER_SENT_EVENTS);
    SafeHeaders.addTo(response);
    // Some proxies would hold the events back until their buffer is full.
    response.setHeader("X-Accel-Buffering", "no");
    out = response.getOutputStream();
    context.addListener(new Ending());
  }

  public <T> void event(long id, MessageCodec<T> codec, T message) throws IOException {
    send("id: " + id + "\n", codec, message);
  }

  /** Tells the client where to resume, without an event. */
  public void position(long id) throws IOException {
    write("id: " + id + "\n\n");
    out.flush();
  }

  /** Keeps proxies from closing the connection, and finds out if the client has gone. */
  public void keepAlive() throws IOException {
    write(": keep-alive\n\n");
    out.flush();
  }

  /** Ends the stream, with a last event that gives the cause unless the connection has failed. */
  public void end(Throwable cause) {
    try {
      if (!(cause instanceof IOException)) {
        send("event: error\n", Messages.PROBLEM, Problems.of(cause));
      }
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, "a client left before its last event", e);
    } finally {
      if (!over) {
        suspended.resume(Response.ok().build());
      }
    }
  }

  private <T> void send(String fields, MessageCodec<T> codec, T message) throws IOException {
    write(fields + "data: ");
    // The data is one line, since JSON escapes the line breaks in strings.
    Encoding.JSON.write(codec, message, out);
    write("\n\n");
    out.flush();
  }

  private void write(String text) throws IOException {
    if (over) {
      throw new IOException("the response has ended");
    }
    out.write(text.getBytes(StandardCharsets.UTF_8));
  }

  private final class Ending implements AsyncListener {
    @Override
    public void onComplete(AsyncEvent event) {
      over = true;
    }

    @Override
    public void onTimeout(AsyncEvent event) {
      over = true;
    }

    @Override
    public void onError(AsyncEvent event) {
      over = true;
    }

    @Override
    public void onStartAsync(AsyncEvent event) {
      over = true;
    }
  }
}
