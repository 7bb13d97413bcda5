package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Counter;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.suite.Backend;
import dev.holdfast.suite.Room;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a client of a real server meets. This module is not enhanced, so it uses no fields. */
@ExtendWith(ServerBackend.Source.class)
@Timeout(300)
class ConnectingIT {
  private Backend backend;
  private String url;
  private String token;

  @BeforeEach
  void createService(Backend given) {
    backend = given;
    url = backend.handOver().get(0);
    token = backend.handOver().get(1);
  }

  @AfterEach
  void removeService() {
    backend.close();
  }

  private static void assertRefused(String url, String token, String... words) {
    assertThatThrownBy(() -> Holdfast.connect(URI.create(url), token))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContainingAll(words);
  }

  @Test
  void aWrongTokenIsNamed() {
    assertRefused(url, "wrong", "token");
    assertRefused(url, "two\nlines", "token");
  }

  @Test
  void aMissingServiceIsNamed() {
    assertRefused(url + "-missing", token, "no service", "-missing");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aServiceThatWasDeletedIsNotTakenForACollectedObject(boolean madeAnew) {
    try (Holdfast store = Holdfast.connect(URI.create(url), token)) {
      store.write(ws -> ws.setRoot("count", new Counter()));
      long id = store.read(ws -> ws.idOf(ws.root("count", Counter.class)).orElseThrow());
      ((ServerBackend) backend).delete();
      if (madeAnew) {
        ((ServerBackend) backend).create();
      }

      for (Function<Workspace, Object> lookUp :
          List.<Function<Workspace, Object>>of(
              ws -> ws.find(id, Counter.class), ws -> ws.root("count", Counter.class))) {
        assertThatThrownBy(() -> store.read(lookUp))
            .isExactlyInstanceOf(HoldfastException.class)
            .hasMessageContaining(madeAnew ? "made anew" : "the service was deleted");
      }
    } finally {
      if (!madeAnew) {
        ((ServerBackend) backend).create();
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "/", "/api/v1", "/api/v1/services", "/services/campus"})
  void aUrlThatIsNotAServicesShowsTheRightForm(String path) {
    assertRefused(url.substring(0, url.indexOf("/api")) + path, token, "/api/v1/services/");
  }

  @Test
  void aUrlWithoutHttpIsRefused() {
    assertRefused(url.replace("http://", "//"), token, "http");
  }

  @Test
  void aServerThatIsNotThereIsNamed() throws IOException {
    try (Socket notListening = new Socket()) {
      notListening.bind(new InetSocketAddress("127.0.0.1", 0));
      String server = "127.0.0.1:" + notListening.getLocalPort();
      assertRefused("http://" + server + "/api/v1/services/campus", token, server);
    }
  }

  @Test
  void aGraphPostedAsJsonLoadsAndWhatJavaAddsReadsAsJson() {
    HttpTransport rest = new HttpTransport(URI.create(url), token, Timeouts.DEFAULT);
    String commit =
        """
        {"create": [{"id": "new:lobby", "type": "Room", "fields": {"name": "Lobby", "visits": 3}}],
         "roots": {"lobby": {"$ref": "new:lobby"}}}""";
    rest.call(
        Request.of("POST", "/commit")
            .withUpload(
                "application/json",
                new ByteArrayInputStream(commit.getBytes(StandardCharsets.UTF_8))));
    try (Holdfast store = Holdfast.connect(URI.create(url + "/"), token)) {
      store.write(ws -> Room.lobby(ws).addDoor(new Room("Lab " + Room.lobby(ws).visit())));
    }
    assertThat(rest.callForJson(Request.of("GET", "/roots/lobby?depth=1")))
        .containsIgnoringWhitespaces("\"doors\": [{\"$ref\": \"2\"}]", "\"name\": \"Lab 4\"");
  }

  @Test
  void aServiceThatWasMadeAnewIsNotTakenForTheOldOne() {
    HttpTransport rest = new HttpTransport(URI.create(url), token, Timeouts.DEFAULT);
    try (Holdfast store = backend.open(Options.defaults())) {
      Room old = new Room("Old");
      store.write(ws -> ws.setRoot("lobby", old));
      rest.call(Request.of("DELETE", ""));
      rest.call(Request.of("PUT", ""));
      assertThatThrownBy(() -> store.write(ws -> old.visit()))
          .hasMessageContaining("connect again");
      assertThatThrownBy(() -> store.write(ws -> ws.setRoot("lobby", old)))
          .hasMessageContaining("connect again");
    }
  }
}
