package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class HttpTransportTest {
  private static final String TYPE = "application/x-ndjson";
  private final byte[] content = new byte[300_000];
  private MockServer server;
  private HttpTransport transport;

  @BeforeEach
  void start() throws IOException {
    new Random(1).nextBytes(content);
    server = new MockServer();
    transport = new HttpTransport(URI.create(server.uri() + "/"), null, Timeouts.DEFAULT);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void streamsBothWays() {
    server.answer(200, "application/json", "{\"a\":1}".getBytes(UTF_8));
    Request upload =
        Request.of("POST", "/import?root=" + Request.encode("a&é"))
            .withUpload(TYPE, new ByteArrayInputStream(content));
    assertThat(transport.callForJson(upload)).isEqualTo("{\"a\":1}");
    assertThat(server.last().line()).isEqualTo("POST /s/import?root=a%26%C3%A9");
    assertThat(server.last().body()).isEqualTo(content);

    server.answer(200, TYPE, content);
    ByteArrayOutputStream copy = new ByteArrayOutputStream();
    assertThat(transport.download(Request.of("GET", "/export"), TYPE, copy))
        .isEqualTo(content.length);
    assertThat(copy.toByteArray()).isEqualTo(content);
  }

  @Test
  void uploadWhoseSourceFailsNeverLooksWhole() throws Exception {
    InputStream broken = InputStream.nullInputStream();
    broken.close();
    Request upload =
        Request.of("POST", "/import")
            .withUpload(TYPE, new SequenceInputStream(new ByteArrayInputStream(content), broken));
    assertThatThrownBy(() -> transport.call(upload)).isInstanceOf(UncheckedIOException.class);
    server.cutRequest.await();
    assertThat(server.seen).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 400_000})
  void cutDownloadFailsWithOrWithoutAStatedLength(int length) {
    server.handler =
        exchange -> {
          exchange.getResponseHeaders().set("Content-Type", TYPE);
          exchange.sendResponseHeaders(200, length);
          exchange.getResponseBody().write(content);
          exchange.getResponseBody().flush();
          throw new IOException("hanging up");
        };
    assertRefused(
        ErrorCode.UNAVAILABLE,
        "was lost",
        () ->
            transport.download(
                Request.of("GET", "/export"), TYPE, OutputStream.nullOutputStream()));
  }

  @Test
  void refusesWhatIsNoServerUrl() {
    for (String url :
        List.of(
            "localhost:1",
            "/s",
            "http://127.0.0.1:65536",
            "http://127.0.0.1:x",
            server.uri() + "?a=b")) {
      assertRefused(
          ErrorCode.INVALID,
          "is not a server's URL",
          () -> new HttpTransport(URI.create(url), "t", Timeouts.DEFAULT));
    }
  }
}
