package dev.holdfast.internal.server.http;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;

/**
 * Lets an answer end without its last chunk, so that the client sees that it was cut off.
 *
 * <p>Servlets cannot abort a response, and GlassFish ends one properly even after an exception. But
 * the last chunk contains the trailer fields, so it is not sent if their supplier throws.
 * Thread-safe.
 */
public final class Abortable {
  private static final System.Logger LOG = System.getLogger(Abortable.class.getName());

  private final HttpServletResponse response;
  private volatile boolean broken;

  /** Must be called before any of the response is sent. */
  public Abortable(HttpServletResponse response) {
    this.response = response;
    response.setHeader("Connection", "close");
    try {
      response.setTrailerFields(
          () -> {
            if (broken) {
              throw new NoLastChunk();
            }
            return Map.of();
          });
    } catch (IllegalStateException e) {
      LOG.log(
          System.Logger.Level.DEBUG, "HTTP/1.0 has no chunks; only the text can show a failure", e);
    }
  }

  /** Ends a suspended request, which may have been aborted or have lost its client. */
  public static void complete(AsyncContext suspended) {
    try {
      suspended.complete();
    } catch (IllegalStateException | NoLastChunk e) {
      LOG.log(System.Logger.Level.DEBUG, "a request was over already", e);
    }
  }

  public void abort() {
    broken = true;
    try {
      response.getOutputStream().flush();
      response.getOutputStream().close();
    } catch (IOException | NoLastChunk expected) {
      LOG.log(System.Logger.Level.DEBUG, "an answer ends unfinished", expected);
    }
  }

  private static final class NoLastChunk extends RuntimeException {}
}
