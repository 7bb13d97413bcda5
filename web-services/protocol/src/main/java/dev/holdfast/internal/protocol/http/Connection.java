package dev.holdfast.internal.protocol.http;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.apache.hc.core5.http.impl.io.SocketHolder;
import org.apache.hc.core5.http.message.MessageSupport;

/** One HTTP/1.1 connection. One thread uses it at a time; any thread may close it. */
final class Connection implements Closeable {
  private static final Http1Config LIMITS =
      Http1Config.custom()
          .setBufferSize(32 << 10)
          .setMaxLineLength(64 << 10)
          .setMaxHeaderCount(200)
          .build();

  private final Socket tcp;
  private final Socket socket;
  private final TimedOutput output;
  private final DefaultBHttpClientConnection http;
  private final String targetPrefix;

  /**
   * Wraps a connected socket.
   *
   * @param socket {@code tcp} itself, or TLS on top of it
   * @param targetPrefix the text before the path in a request line; a proxy needs the origin
   */
  Connection(Socket tcp, Socket socket, String targetPrefix) throws IOException {
    this.tcp = tcp;
    this.socket = socket;
    this.targetPrefix = targetPrefix;
    output = new TimedOutput(socket.getOutputStream(), tcp);
    http = new Framing(socket, output);
  }

  /**
   * Sends a request, and returns when the head of the answer has arrived.
   *
   * @param patienceMillis how long the server may neither accept nor send a byte; 0 is no limit
   */
  ClassicHttpResponse exchange(ClassicHttpRequest request, int patienceMillis) throws IOException {
    socket.setSoTimeout(patienceMillis);
    output.beginRequest(patienceMillis);
    try {
      http.sendRequestHeader(request);
      if (request.getEntity() != null) {
        http.sendRequestEntity(request);
      }
      http.flush();
      ClassicHttpResponse response;
      do {
        response = http.receiveResponseHeader();
        if (response == null) {
          throw new EOFException("the server closed the connection");
        }
      } while (response.getCode() < 200);
      if (MessageSupport.canResponseHaveBody(request.getMethod(), response)) {
        http.receiveResponseEntity(response);
      }
      return response;
    } catch (HttpException e) {
      throw new ForeignAnswerException("it is not HTTP");
    }
  }

  String target(String path) {
    return targetPrefix + path;
  }

  /** Returns whether the connection is still open and silent. The test takes a millisecond. */
  boolean probe() {
    try {
      socket.setSoTimeout(1);
      socket.getInputStream().read();
      return false;
    } catch (IOException e) {
      return e instanceof SocketTimeoutException;
    }
  }

  /** Closes only the TCP socket, since closing the TLS layer could block. */
  @Override
  public void close() {
    Cancellation.close(tcp);
  }

  /** The library's HTTP framing, made to write to the {@link TimedOutput}. */
  private static final class Framing extends DefaultBHttpClientConnection {
    Framing(Socket socket, OutputStream output) throws IOException {
      super(LIMITS);
      bind(
          new SocketHolder(socket) {
            @Override
            protected OutputStream getOutputStream(Socket bound) {
              return output;
            }
          });
    }
  }
}
