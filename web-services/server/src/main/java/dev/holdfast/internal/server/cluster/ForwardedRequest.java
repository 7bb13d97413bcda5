package dev.holdfast.internal.server.cluster;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Enumeration;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request from another node, with the body that its client sent. Not thread-safe. */
final class ForwardedRequest extends HttpServletRequestWrapper {
  private static final String KEY = "Idempotency-Key";

  private final ServletInputStream body;

  ForwardedRequest(HttpServletRequest request, InputStream plain) {
    super(request);
    this.body = new Blocking(plain);
  }

  static boolean hasBody(HttpServletRequest request) {
    return request.getContentLengthLong() > 0 || request.getHeader("Transfer-Encoding") != null;
  }

  /** URL-encodes an idempotency key, since the transport would change some of its characters. */
  static String encoded(String name, String value) {
    return name.equalsIgnoreCase(KEY) ? URLEncoder.encode(value, StandardCharsets.UTF_8) : value;
  }

  @Override
  public @Nullable String getHeader(String name) {
    String value = super.getHeader(name);
    return value != null && name.equalsIgnoreCase(KEY)
        ? URLDecoder.decode(value, StandardCharsets.UTF_8)
        : value;
  }

  /** Returns only the first value, since only that value of a forwarded header is signed. */
  @Override
  public Enumeration<String> getHeaders(String name) {
    return Collections.enumeration(Stream.ofNullable(getHeader(name)).toList());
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
