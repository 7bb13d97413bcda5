package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.UnavailableException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.suite.Room;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The Java client across two servers. This module is not enhanced, so it uses no fields. */
@Timeout(300)
class PeerClientIT {
  private static final Options IMPATIENT = Options.defaults().withPatience(Duration.ZERO);

  private static ServerProcess near;

  @RegisterExtension
  static final BeforeAllCallback SERVER = context -> near = SharedServer.of(context).process();

  @Test
  void linksAndFollowsAPeersObjectUntilThePeerIsDownOrRemoved(@TempDir Path home) throws Exception {
    try (UserAccount account = new UserAccount(home)) {

      ServerProcess far = account.serve(home.resolve("far"));
      URI shop = create(near, "shop");
      URI stock = create(far, "stock");
      String endpoint = "{'url': '%s', 'token': '%s'}".formatted(stock, far.token());
      near.json("PUT", "/services/shop/peers/depot", endpoint);
      String reader =
          far.json("POST", "/tokens", "{'name': 'shop', 'service': 'stock', 'role': 'reader'}")
              .get("token")
              .asText();
      try (Holdfast store = Holdfast.connect(stock, far.token())) {
        store.write(ws -> ws.setRoot("lobby", new Room("Depot", new Room("Cellar"))));
      }
      try (Holdfast store =
          Holdfast.connect(shop, near.token(), IMPATIENT.withPeer(stock, reader))) {
        store.write(ws -> ws.setRoot("lobby", new Room("Shop", depot(ws))));
      }
      far.json("POST", "/services/stock/commit", "{'roots': {'lobby': null}}");
      assertThat(far.json("POST", "/services/stock/gc", "{'wait': true}").get("reclaimed").asInt())
          .isZero();

      try (Holdfast store = Holdfast.connect(shop, near.token(), IMPATIENT)) {
        assertCannotFollow(store, HoldfastException.class, "withPeer");
      }
      try (Holdfast store = Holdfast.connect(shop, near.token(), IMPATIENT.withPeer(stock, "no"))) {
        assertCannotFollow(store, HoldfastException.class, "token");
      }
      try (Holdfast store =
          Holdfast.connect(shop, near.token(), IMPATIENT.withPeer(stock, reader))) {
        List<String> names = store.read(ws -> Room.lobby(ws).doorNames());
        assertThat(names).startsWith("Depot");
        far.process().close();
        assertCannotFollow(store, UnavailableException.class, ":" + stock.getPort());
        near.json("DELETE", "/services/shop/peers/depot", "");
        assertCannotFollow(store, HoldfastException.class, "removed");
      }
      assertThat(
              near.json("GET", "/services/shop/roots/lobby", "")
                  .at("/objects/0/fields/doors/0/$peer")
                  .asText())
          .isEqualTo("depot");
    }
  }

  private static Room depot(Workspace ws) {
    return ws.peerRoot("depot", "lobby", Room.class);
  }

  private static void assertCannotFollow(Holdfast store, Class<?> failure, String cause) {
    store.write(
        ws -> {
          assertThatThrownBy(() -> Room.lobby(ws).doorNames())
              .isExactlyInstanceOf(failure)
              .hasMessageContainingAll("peer \"depot\"", cause);
          Room.lobby(ws).addDoor(new Room("Annex"));
        });
  }

  private static URI create(ServerProcess server, String service) {
    server.json("PUT", "/services/" + service, "{}");
    return server.url().resolve("/api/v1/services/" + service);
  }
}
