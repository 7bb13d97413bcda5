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

/**
 * A streamed answer that never looks complete after a failure. Until the first bytes are sent, a
 * failure is an ordinary problem. After that the status cannot change, so the text ends in an
 * unclosed JSON object that gives the cause, and the connection ends without the last chunk.
 */
public final class Download implements StreamingOutput {
  private static final System.Logger LOG = System.getLogger(Download.class.getName());
  private static final int BUFFER_BYTES = 64 << 10;

  private final HttpServletResponse response;
  private final StreamingOutput content;

  public Download(HttpServletResponse response, StreamingOutput content) {
    this.response = response;
    this.content = content;
  }

  /** For {@code HEAD}. The filler overflows the buffers, or a wrong length would be stated. */
  Download headersOnly() {
    return new Download(response, out -> out.write(new byte[BUFFER_BYTES]));
  }

  @Override
  public void write(OutputStream out) throws IOException {
    Abortable answer = new Abortable(response);
    Sink sink = new Sink(out);
    try {
      // Most failures come early, and can become a problem answer while the output fits in here.
      OutputStream buffered = new BufferedOutputStream(sink, BUFFER_BYTES);
      content.write(buffered);
      buffered.flush();
    } catch (IOException | RuntimeException | Error e) {
      if (!sink.begun) {
        throw e;
      }
      try {
        if (!(e instanceof IOException)) {
          explain(Problems.of(e).detail(), out);
        }
      } catch (IOException gone) {
        LOG.log(Level.DEBUG, "a client left before it heard the cause", gone);
      }
      answer.abort();
    }
  }

  static void explain(String cause, OutputStream out) throws IOException {
    LOG.log(Level.WARNING, "an answer broke off: " + cause);
    out.write("\n{\"error\": ".getBytes(StandardCharsets.UTF_8));
    out.write(Encoding.JSON.toBytes(ComponentCodecs.VALUE, Value.of(cause)));
    out.flush();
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
