package dev.holdfast.internal.server.cluster;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.IOException;
import java.io.InputStream;

/** A request from another node, with the body that its client sent. Not thread-safe. */
final class ForwardedRequest extends HttpServletRequestWrapper {
  private final ServletInputStream body;

  ForwardedRequest(HttpServletRequest request, InputStream plain) {
    super(request);
    this.body = new Blocking(plain);
  }

  static boolean hasBody(HttpServletRequest request) {
    return request.getContentLengthLong() > 0 || request.getHeader("Transfer-Encoding") != null;
  }

  @Override
  public ServletInputStream getInputStream() {
    return body;
  }

  private static final class Blocking extends ServletInputStream {
    private final InputStream plain;

    Blocking(InputStream plain) {
      this.plain = plain;
    }

    @Override
    public int read() throws IOException {
      return plain.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      return plain.read(into, offset, length);
    }

    @Override
    public boolean isFinished() {
      return false;
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public void setReadListener(ReadListener listener) {
      throw new IllegalStateException("a forwarded body is read by blocking");
    }
  }
}
