package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.store.Value;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.core.StreamingOutput;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.util.Map;

/**
 * A streamed answer that never looks complete after a failure. Until the first bytes are sent, a
 * failure is an ordinary problem. After that the status cannot change, so the text ends in an
 * unclosed JSON object that gives the cause, and the connection ends without the last chunk.
 */
public final class Download implements StreamingOutput {
  private static final System.Logger LOG = System.getLogger(Download.class.getName());

  private final HttpServletResponse response;
  private final StreamingOutput content;
  private volatile boolean broken;

  public Download(HttpServletResponse response, StreamingOutput content) {
    this.response = response;
    this.content = content;
  }

  @Override
  public void write(OutputStream out) throws IOException {
    withholdLastChunkIfBroken();
    Sink sink = new Sink(out);
    try {
      // Failures that come early, as most do, can still become a problem while they fit in here.
      OutputStream buffered = new BufferedOutputStream(sink, 64 << 10);
      content.write(buffered);
      buffered.flush();
    } catch (IOException | RuntimeException | Error e) {
      if (!sink.begun) {
        throw e;
      }
      broken = true;
      try {
        if (!(e instanceof IOException)) {
          explain(Problems.of(e).detail(), out);
        }
        response.getOutputStream().close();
      } catch (IOException | NoLastChunk expected) {
        LOG.log(Level.DEBUG, "a download ends unfinished", e);
      }
    }
  }

  private static void explain(String cause, OutputStream out) throws IOException {
    LOG.log(Level.WARNING, "a download broke off: " + cause);
    out.write("\n{\"error\": ".getBytes(StandardCharsets.UTF_8));
    out.write(Encoding.JSON.toBytes(ComponentCodecs.VALUE, Value.of(cause)));
    out.flush();
  }

  // Servlets cannot abort a response, and GlassFish ends one properly even after an exception. But
  // the trailer fields are part of the last chunk, so it cannot be sent if they cannot be had.
  private void withholdLastChunkIfBroken() {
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
      LOG.log(Level.DEBUG, "HTTP/1.0 has no chunks; only the text can show a failure", e);
    }
  }

  private static final class NoLastChunk extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /** Notes whether anything has been sent. */
  private static final class Sink extends OutputStream {
    private final OutputStream out;
    private boolean begun;

    Sink(OutputStream out) {
      this.out = out;
    }

    @Override
    public void write(int next) throws IOException {
      write(new byte[] {(byte) next}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      begun = true;
      out.write(bytes, offset, length);
      // Commits the response, so that nobody tries to put a problem in its place.
      out.flush();
    }
  }
}
