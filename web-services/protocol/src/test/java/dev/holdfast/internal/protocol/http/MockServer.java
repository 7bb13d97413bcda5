package dev.holdfast.internal.protocol.http;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;

/** A loopback server that records each whole request, and answers as it is told. */
final class MockServer implements AutoCloseable {
  record Seen(String line, Headers headers, byte[] body, int clientPort) {}

  final List<Seen> seen = new CopyOnWriteArrayList<>();
  final CountDownLatch cutRequest = new CountDownLatch(1);
  volatile HttpHandler handler;
  private final HttpServer server;

  MockServer() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    server.createContext("/", this::handle);
    server.start();
  }

  private void handle(HttpExchange exchange) throws IOException {
    byte[] body;
    try {
      body = exchange.getRequestBody().readAllBytes();
    } catch (IOException e) {
      cutRequest.countDown();
      throw e;
    }
    seen.add(
        new Seen(
            exchange.getRequestMethod() + " " + exchange.getRequestURI(),
            exchange.getRequestHeaders(),
            body,
            exchange.getRemoteAddress().getPort()));
    handler.handle(exchange);
    exchange.close();
  }

  URI uri() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/s");
  }

  Seen last() {
    return seen.get(seen.size() - 1);
  }

  <T> void answer(MessageCodec<T> codec, T message) {
    answer(200, "application/cbor", Encoding.CBOR.toBytes(codec, message));
  }

  void refuse(StoreException failure) {
    Problem problem = Problem.of(failure);
    answer(problem.status(), Problem.MEDIA_TYPE, Encoding.JSON.toBytes(Messages.PROBLEM, problem));
  }

  void answer(int status, String type, byte[] body) {
    handler =
        exchange -> {
          exchange.getResponseHeaders().set("Content-Type", type);
          exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
          exchange.getResponseBody().write(body);
        };
  }

  void hangUp() {
    handler =
        exchange -> {
          throw new IOException("hanging up");
        };
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
