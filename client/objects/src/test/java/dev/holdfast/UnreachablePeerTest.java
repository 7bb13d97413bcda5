package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UnreachablePeerTest extends ShopAndStock {
  @Test
  void withoutATokenOnlyThePeersObjectsFail() {
    assertOnlyThePeersObjectsFail(shop.connect(), HoldfastException.class, "withPeer");
  }

  @Test
  void whileAPeerIsDownOnlyItsObjectsFailAndThenTheyWork() {
    Holdfast store = shop.connect(stock);
    stock.down = true;
    assertOnlyThePeersObjectsFail(store, UnavailableException.class, "no answer");
    stock.down = false;
    assertThat(read(store, ws -> lobby(ws).next.name)).isEqualTo("Depot");
    stock.down = true;
    assertOnlyThePeersObjectsFail(store, UnavailableException.class, "no answer");
  }

  @Test
  void aPeerThatIsRemovedMeanwhileIsNoLongerFollowed() {
    Holdfast store = shop.connect(stock);
    assertThat(read(store, ws -> lobby(ws).next.name)).isEqualTo("Depot");
    shop.remove("stock");
    shop.remove("alias");
    assertOnlyThePeersObjectsFail(store, HoldfastException.class, "removed");
  }

  @Test
  void aNameThatNowMeansAnotherServiceIsNeitherFollowedNorLinked() {
    Holdfast store = shop.connect(stock);
    Site depot = store.read(ws -> lobby(ws).next);
    Federation.Service other = federation.add();
    shop.name("stock", other);
    shop.name("alias", other);
    assertThatThrownBy(() -> store.read(ws -> depot.name)).hasMessageContaining("connect again");
    assertThatThrownBy(() -> store.write(ws -> ws.setRoot("depot", depot)))
        .isInstanceOf(MappingException.class);
  }

  @Test
  void anEmbeddedStoreKeepsWhatItCannotFollow() {
    assertOnlyThePeersObjectsFail(shop.embed(), HoldfastException.class, "Holdfast.connect");
  }

  @Test
  void aReplicaKeepsWhatItCannotFollow() {
    try (Replica replica = replica()) {
      assertOnlyThePeersObjectsFail(replica, HoldfastException.class, "Holdfast.connect");
    }
  }

  @Test
  void aReplicaDoesNotStallOnAMapThatGotAReferenceIntoAPeer() {
    shop.write(ws -> ws.setRoot("map", new PersistentMap<>(Map.of("a", "b"))));
    shop.engine.commit(ChangeSet.builder().root("leaf", stored("map", "root")).build());
    try (Replica replica = replica()) {
      replica.write(ws -> ws.pin(map(ws)));
      replica.sync();
      shop.down = true;
      replica.write(ws -> map(ws).put("mine", "text"));
      replica.write(ws -> ws.setRoot("later", 2));
      shop.set("leaf", "values", Value.array(byName));
      shop.down = false;
      replica.sync();
      assertThat(shop.fields(0)).containsEntry("later", Value.of(2));
    }
  }

  @Test
  void aFieldThatNeedsATypeFromAnUnreachablePeerCanStillBeAssigned() {
    shop.set("crate", "anything", byName);
    shop.set("crate", "things", Value.array(byName));
    Holdfast store = shop.connect();
    store.write(
        ws -> {
          assertThatThrownBy(() -> crate(ws).things.size()).hasMessageContaining("\"stock\"");
          crate(ws).label = "used";
        });
    assertThat(stored("crate", "things")).isEqualTo(Value.array(byName));
    store.write(
        ws -> {
          crate(ws).anything = null;
          crate(ws).things = List.of("other");
        });
    assertThat(stored("crate", "anything")).isEqualTo(Value.NULL);
    assertThat(read(store, ws -> crate(ws).things.get(0))).isEqualTo("other");
  }

  @Test
  void oneUnreachableValueLeavesTheRestOfAMapUsable() {
    shop.connect(stock)
        .write(
            ws ->
                ws.setRoot("map", new PersistentMap<>(Map.of("a", "b", "depot", lobby(ws).next))));
    Holdfast store = shop.connect();
    store.write(
        ws -> {
          assertThatThrownBy(() -> map(ws).get("depot")).hasMessageContaining("\"stock\"");
          assertThatThrownBy(() -> map(ws).put("depot", 1)).hasMessageContaining("\"stock\"");
          assertThat(map(ws).put("a", "c")).isEqualTo("b");
          IntStream.range(0, 1_000).forEach(i -> map(ws).put("k" + i, i));
        });
    shop.connect(stock).write(ws -> assertThat(map(ws).get("depot")).isSameAs(lobby(ws).next));
    store.write(ws -> map(ws).keySet().removeIf("depot"::equals));
    assertThat(read(store, ws -> List.copyOf(map(ws).values()).size())).isEqualTo(1_001);
  }

  @Test
  void anUnknownPeerIsNamed() {
    assertThatThrownBy(() -> shop.connect().read(ws -> ws.peerRoot("sock", "lobby", Site.class)))
        .hasMessageContaining("no peer \"sock\"");
  }

  private void assertOnlyThePeersObjectsFail(Holdfast store, Class<?> failure, String cause) {
    store.write(
        ws -> {
          Site lobby = lobby(ws);
          assertThatThrownBy(() -> lobby.next.doorNames())
              .isExactlyInstanceOf(failure)
              .hasMessageContainingAll("peer \"stock\"", cause);
          lobby.visit();
          lobby.doors = new ArrayList<>(List.of(lobby.next, new Site("Annex")));
        });
    assertThat(read(store, ws -> lobby(ws).doors.get(1).name)).isEqualTo("Annex");
    store.sync();
    assertThat(stored("lobby", "next")).isEqualTo(byName);
    assertThat(((Value.Array) stored("lobby", "doors")).elements()).startsWith(byName);
  }

  private Replica replica() {
    return StoreOpener.replica(
        shop.remote(), "shop", new SimulatedStorage(), Federation.OPTIONS, new NetworkMeter());
  }
}
