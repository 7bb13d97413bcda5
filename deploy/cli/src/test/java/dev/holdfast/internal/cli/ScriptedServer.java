package dev.holdfast.internal.cli;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Answers as told, for what a sound server cannot be made to say. */
final class ScriptedServer implements AutoCloseable {
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Reply(int status, String type, byte[] body, int missingBytes) {
    Reply(int status, String type, String body, int missingBytes) {
      this(status, type, body.getBytes(StandardCharsets.UTF_8), missingBytes);
    }
  }

  final List<String> requests = new CopyOnWriteArrayList<>();
  final List<String> bodies = new CopyOnWriteArrayList<>();
  final List<String> authorizations = new CopyOnWriteArrayList<>();
  private final Map<String, Deque<Reply>> script = new ConcurrentHashMap<>();
  private final HttpServer http;

  ScriptedServer() throws IOException {
    http = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    http.createContext("/", this::handle);
    http.start();
  }

  URI url() {
    return URI.create("http://127.0.0.1:" + http.getAddress().getPort());
  }

  /** Answers to one request come in the order given, and the last one repeats. */
  void answer(String request, int status, String body) {
    add(
        request,
        new Reply(status, status < 400 ? "application/json" : "application/problem+json", body, 0));
  }

  void refuse(String request, int status, String code, String detail) {
    answer(
        request,
        status,
        "{\"title\":\"Refused\",\"status\":%d,\"code\":\"%s\",\"detail\":\"%s\"}"
            .formatted(status, code, detail));
  }

  void download(String request, String body) {
    add(request, new Reply(200, "application/x-ndjson", body, 0));
  }

  void download(String request, byte[] body) {
    add(request, new Reply(200, "application/octet-stream", body, 0));
  }

  void downloadCsv(String request, String body) {
    add(request, new Reply(200, "text/csv;charset=utf-8", body, 0));
  }

  void cutDownload(String request, String body) {
    add(request, new Reply(200, "application/x-ndjson", body, 10));
  }

  private void add(String request, Reply reply) {
    script.computeIfAbsent(request, key -> new ArrayDeque<>()).add(reply);
  }

  private void handle(HttpExchange exchange) throws IOException {
    String request =
        exchange.getRequestMethod()
            + " "
            + exchange.getRequestURI().toString().replace("/api/v1", "");
    requests.add(request);
    authorizations.add(String.valueOf(exchange.getRequestHeaders().getFirst("Authorization")));
    bodies.add(new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
    Deque<Reply> replies = script.get(request);
    Reply reply = replies.size() > 1 ? replies.remove() : replies.element();
    byte[] body = reply.body();
    exchange.getResponseHeaders().set("Content-Type", reply.type());
    exchange.sendResponseHeaders(
        reply.status(), body.length == 0 ? -1 : body.length + reply.missingBytes());
    exchange.getResponseBody().write(body);
    exchange.getResponseBody().flush();
    if (reply.missingBytes() > 0) {
      throw new IOException("drops the connection");
    }
    exchange.close();
  }

  @Override
  public void close() {
    http.stop(0);
  }
}
