package dev.holdfast.internal.server.http;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.time.Duration;

/**
 * After an error, reads and drops what the client is still sending. Closing a socket with unread
 * input resets it and loses the answer, and many clients read none before they have sent all.
 */
public class UploadDrain extends HttpFilter {
  private static final long serialVersionUID = 1;
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final System.Logger LOG = System.getLogger(UploadDrain.class.getName());

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    chain.doFilter(request, response);
    boolean hasBody =
        request.getContentLengthLong() > 0 || request.getHeader("Transfer-Encoding") != null;
    if (hasBody && !request.isAsyncStarted() && response.getStatus() >= 400) {
      try {
        drain(request.getInputStream());
      } catch (IOException e) {
        LOG.log(Level.DEBUG, "the client has stopped sending", e);
      }
    }
  }

  private static void drain(InputStream rest) throws IOException {
    byte[] dropped = new byte[64 << 10];
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    int read = 0;
    while (read >= 0 && deadline - System.nanoTime() > 0) {
      read = rest.read(dropped);
    }
  }
}
