package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Replica;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.protocol.http.Cancellation;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.suite.Backend;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A replica behind a proxy that passes requests on to a real server, or answers them itself. */
@ExtendWith(ServerBackend.Source.class)
@Timeout(300)
class PortalIT {
  private static final int OPEN = 0;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private Backend backend;
  private HttpTransport upstream;
  private HttpServer proxy;
  private volatile int refusal = OPEN;

  @BeforeEach
  void start(Backend given) throws IOException {
    backend = given;
    upstream =
        new HttpTransport(service().resolve("/"), backend.handOver().get(1), Timeouts.DEFAULT);
    proxy = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    proxy.setExecutor(threads);
    proxy.createContext("/", this::handle);
    proxy.start();
  }

  @AfterEach
  void stop() {
    proxy.stop(0);
    threads.shutdownNow();
    upstream.close();
    backend.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {302, 403, 407})
  void aReplicaIsOfflineAndKeepsItsCommit(int status, @TempDir Path directory) {
    URI url = URI.create("http://127.0.0.1:" + proxy.getAddress().getPort() + service().getPath());
    try (Replica replica = Holdfast.replica(url, backend.handOver().get(1), directory)) {
      replica.sync();
      refusal = status;
      replica.write(ws -> ws.setRoot("note", "gas leak"));

      assertThatThrownBy(replica::sync)
          .isInstanceOf(UnavailableException.class)
          .hasMessageContaining("status " + status);
      assertThat(replica.status().online()).isFalse();
      assertThat(replica.status().waiting()).isEqualTo(1);

      refusal = OPEN;
      replica.sync();
      assertThat(replica.status().online()).isTrue();
    }
    try (Holdfast office = backend.open(Options.defaults())) {
      String note = office.read(ws -> ws.root("note", String.class));
      assertThat(note).isEqualTo("gas leak");
    }
  }

  private URI service() {
    return URI.create(backend.handOver().get(0));
  }

  private static Page signInPage(int status) {
    return new Page(status, "text/html", "<html>".getBytes(StandardCharsets.UTF_8));
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestBody().readAllBytes();
      int status = refusal;
      Page page = status == OPEN ? passOn(exchange, body) : signInPage(status);
      // A wait for changes may have begun before the proxy closed.
      status = refusal;
      page = status == OPEN ? page : signInPage(status);
      exchange.getResponseHeaders().set("Content-Type", page.type());
      exchange.sendResponseHeaders(
          page.status(), page.body().length == 0 ? -1 : page.body().length);
      exchange.getResponseBody().write(page.body());
    }
  }

  private Page passOn(HttpExchange exchange, byte[] body) {
    Request request = Request.of(exchange.getRequestMethod(), exchange.getRequestURI().toString());
    for (String header : List.of("Accept", "Idempotency-Key")) {
      String value = exchange.getRequestHeaders().getFirst(header);
      request = value == null ? request : request.withHeader(header, value);
    }
    return upstream.relay(
        body.length == 0 ? request : request.withBytes("application/cbor", body),
        answer -> new Page(answer.status(), answer.contentType(), answer.body().readAllBytes()),
        new Cancellation());
  }

  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Page(int status, String type, byte[] body) {}
}
