package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.object.Limits;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What happens to connections, against a server that the test plays by hand. */
@Timeout(60)
class ConnectionsTest {
  private static final Request COMMIT =
      Request.of("POST", "/commit").withEffect(Request.Effect.COMMIT);

  private final AtomicLong nanos = new AtomicLong();
  private ServerSocket server;
  private HttpTransport transport;

  @BeforeEach
  void listen() throws IOException {
    server = new ServerSocket(0, 8, InetAddress.getByName("127.0.0.1"));
    transport = transport(Timeouts.DEFAULT);
  }

  @AfterEach
  void stop() throws IOException {
    transport.close();
    server.close();
  }

  private HttpTransport transport(Timeouts timeouts) {
    return new HttpTransport(
        URI.create("http://127.0.0.1:" + server.getLocalPort()), "t", timeouts, null, nanos::get);
  }

  private CompletableFuture<Integer> call(Request request) {
    return CompletableFuture.supplyAsync(() -> transport.call(request));
  }

  private static String readHead(Socket client) throws IOException {
    StringBuilder head = new StringBuilder();
    while (!head.toString().endsWith("\r\n\r\n")) {
      int next = client.getInputStream().read();
      assertThat(next).as("the byte after %s", head).isNotNegative();
      head.append((char) next);
    }
    return head.toString();
  }

  private static void answer(Socket client, String text) throws IOException {
    readHead(client);
    client.getOutputStream().write(text.getBytes(UTF_8));
  }

  private Socket serveOnNewConnection(Request request) throws IOException {
    CompletableFuture<Integer> status = call(request);
    Socket client = server.accept();
    answer(client, "HTTP/1.1 204 No Content\r\n\r\n");
    assertThat(status.join()).isEqualTo(204);
    return client;
  }

  @Test
  void commitAfterARestNoticesThatTheServerClosedTheConnection() throws IOException {
    serveOnNewConnection(COMMIT).close();
    nanos.addAndGet(IdleConnections.TRUSTED_REST.toNanos());
    serveOnNewConnection(COMMIT).close();
  }

  @Test
  void commitAfterARestKeepsAConnectionThatIsStillOpen() throws IOException {
    try (Socket client = serveOnNewConnection(COMMIT)) {
      nanos.addAndGet(IdleConnections.TRUSTED_REST.toNanos());
      CompletableFuture<Integer> status = call(COMMIT);
      answer(client, "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n");
      assertThat(status.join()).isEqualTo(200);
    }
  }

  @Test
  void readIsRepeatedWhenItsKeptConnectionWasClosed() throws IOException {
    serveOnNewConnection(COMMIT).close();
    serveOnNewConnection(Request.of("GET", "/roots")).close();
  }

  @Test
  void connectionThatRestedLongIsGivenUp() throws IOException {
    try (Socket old = serveOnNewConnection(COMMIT)) {
      nanos.addAndGet(Duration.ofMinutes(1).toNanos());
      serveOnNewConnection(COMMIT).close();
      assertThat(old.getInputStream().read()).isNegative();
    }
  }

  @Test
  void closingDropsTheKeptConnections() throws IOException {
    try (Socket client = serveOnNewConnection(COMMIT)) {
      transport.close();
      assertThat(client.getInputStream().read()).isNegative();
    }
  }

  @Test
  void serverThatTakesNoMoreBytesTimesOut() {
    Request large =
        Request.of("POST", "/import")
            .withUpload("text/plain", new ByteArrayInputStream(new byte[32 << 20]));
    try (HttpTransport impatient =
        transport(new Timeouts(Duration.ofSeconds(10), Duration.ofMillis(50)))) {
      assertRefused(
          ErrorCode.UNAVAILABLE, "during the upload (timed out)", () -> impatient.call(large));
    }
  }

  @Test
  void namesAServerThatSpeaksNoHttp() throws IOException {
    CompletableFuture<Integer> status = call(COMMIT);
    try (Socket client = server.accept()) {
      answer(client, "hello\r\n\r\n");
      assertThatThrownBy(status::join)
          .cause()
          .isInstanceOf(CommitInDoubtException.class)
          .hasMessageContaining("it is not HTTP");
    }
  }

  @Test
  void cancellingAPollDropsItsConnection() throws IOException {
    try (ObjectService service = new HttpObjectService(transport)) {
      CompletableFuture<Changes> poll = service.changes(7, "r 1", Limits.CHANGES_WAIT);
      try (Socket client = server.accept()) {
        assertThat(readHead(client))
            .startsWith("GET /changes?since=7&waitSeconds=300&replica=r%201 ");
        assertThat(poll.cancel(false)).isTrue();
        assertThat(client.getInputStream().read()).isNegative();
      }
    }
  }

  @Test
  void closingTheClientEndsItsPollsAndRefusesNewOnes() throws IOException {
    ObjectService service = new HttpObjectService(transport);
    CompletableFuture<Changes> poll = service.changes(0, null, Limits.CHANGES_WAIT);
    try (Socket client = server.accept()) {
      readHead(client);
      service.close();
      assertThatThrownBy(() -> poll.getNow(null)).hasMessageContaining("this client is closed");
      assertThat(client.getInputStream().read()).isNegative();
    }
    assertRefused(
        ErrorCode.UNAVAILABLE, "closed", () -> service.changes(0, null, Duration.ZERO).join());
  }

  @Test
  void pollMayBeSilentForLongerThanOtherCalls() throws IOException {
    Timeouts brief = new Timeouts(Duration.ofSeconds(10), Duration.ofMillis(50));
    try (ObjectService service = new HttpObjectService(transport(brief))) {
      CompletableFuture<Changes> poll = service.changes(0, null, Limits.CHANGES_WAIT);
      try (Socket client = server.accept()) {
        readHead(client);
        assertRefused(ErrorCode.UNAVAILABLE, "timed out", service::info);
        String json = "{\"seq\":1,\"changed\":[\"4\"]}";
        client
            .getOutputStream()
            .write(
                ("HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: "
                        + json.length()
                        + "\r\n\r\n"
                        + json)
                    .getBytes(UTF_8));
        assertThat(poll.join()).isEqualTo(new Changes(1, List.of(4L)));
      }
    }
  }
}
