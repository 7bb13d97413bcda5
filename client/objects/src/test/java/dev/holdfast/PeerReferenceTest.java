package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class PeerReferenceTest extends ShopAndStock {
  @Test
  void followsAReferenceToOneInstanceUnderAnyName() {
    shop.set("lobby", "doors", Value.array(byAlias));
    shop.set("crate", "anything", byAlias);
    shop.connect(stock)
        .write(
            ws -> {
              Site depot = lobby(ws).next;
              assertThat(depot.doorNames()).containsExactly("Cellar");
              assertThat(depot)
                  .isSameAs(lobby(ws).doors.get(0))
                  .isSameAs(crate(ws).anything)
                  .isSameAs(ws.peerRoot("alias", "lobby", Site.class));
              assertThat(ws.idOf(depot)).isEmpty();
              assertThat(ws.find((1L << 48) + 1, Site.class)).isNull();
              assertThat(ws.peerRoot("stock", "missing", Site.class)).isNull();
            });
  }

  @Test
  void asksNobodyAboutPeersUntilItMeetsSuchAReference() {
    Holdfast store = shop.connect(stock);
    store.write(ws -> lobby(ws).doors.get(0).visit());
    assertThat(shop.listings).hasValue(0);
    assertThat(stock.listings).hasValue(0);
  }

  @Test
  void followsOnwardAndBackHome() {
    Federation.Service mill = federation.add();
    mill.write(ws -> ws.setRoot("lobby", new Site("Mill")));
    // The name that the shop has for another service.
    stock.name("stock", mill);
    mill.name("customer", shop);
    stock.set("lobby", "next", new Value.PeerRef("stock", mill.rootId("lobby")));
    mill.set("lobby", "next", new Value.PeerRef("customer", shop.rootId("lobby")));
    Holdfast store = shop.connect(mill, stock);
    store.write(
        ws -> {
          assertThat(lobby(ws).next.next.name).isEqualTo("Mill");
          assertThat(lobby(ws).next.next.next).isSameAs(lobby(ws));
          lobby(ws).next.next.next.visit();
        });

    Consumer<Workspace> linkMill = ws -> crate(ws).rooms = new Site[] {lobby(ws).next.next};
    assertThatThrownBy(() -> store.write(linkMill)).hasMessageContaining("no peer of this");
    shop.name("mill", mill);
    store.write(linkMill);
    assertThat(stored("crate", "rooms"))
        .isEqualTo(Value.array(new Value.PeerRef("mill", mill.rootId("lobby"))));
    assertCommitsNothing(store, ws -> crate(ws).rooms[0].doorNames());
  }

  @Test
  void seesOneSnapshotOfAPeerInEachTransaction() {
    Holdfast store = shop.connect(Federation.OPTIONS.withFetchPlan(FetchPlan.one()), stock);
    store.write(
        ws -> {
          assertThat(lobby(ws).next.name).isEqualTo("Depot");
          stock.write(there -> lobby(there).doors.get(0).name = "Vault");
          assertThat(lobby(ws).next.doorNames()).containsExactly("Cellar");
          lobby(ws).visit();
        });
    assertThat(read(store, ws -> lobby(ws).next.doorNames())).isEqualTo(List.of("Vault"));
    assertThat(stock.engine.transactions()).isEmpty();
  }

  @Test
  void walksAPeerInFewFetchesAndLittleMemory() {
    stock.write(ws -> lobby(ws).next = chain(5_000));
    Holdfast store = shop.connect(Federation.OPTIONS.withMemoryBytes(1 << 20), stock);
    stock.fetches.set(0);
    store.write(
        ws -> {
          int count = 0;
          for (Site room = lobby(ws).next.next; room != null; room = room.next) {
            assertThat(room.name).isEqualTo(Integer.toString(count++));
          }
          assertThat(count).isEqualTo(5_000);
        });
    assertThat(stock.fetches.get()).isLessThan(100);
    store.collectGarbage();
  }

  @Test
  void holdsWhatItReadInAPeerUntilItCloses() {
    Holdfast store = shop.connect(stock);
    Site cellar = store.read(ws -> lobby(ws).next.doors.get(0));
    stock.write(ws -> lobby(ws).doors.clear());
    assertThat(stock.engine.collector().collect().join().reclaimed()).isZero();
    assertThat(read(store, ws -> cellar.name)).isEqualTo("Cellar");
    store.close();
    assertThat(stock.engine.collector().collect().join().reclaimed()).isEqualTo(1);
  }

  @Test
  void refusesEveryChangeToAPeersObject() {
    stock.write(
        ws -> {
          ws.setRoot("crate", new Crate());
          ws.setRoot("counter", new Counter());
        });
    Holdfast store = shop.connect(stock);
    List<Consumer<Workspace>> changes =
        List.of(
            ws -> lobby(ws).next.name = "Mine",
            ws -> lobby(ws).next.doors.clear(),
            ws -> ws.peerRoot("stock", "counter", Counter.class).add(1),
            ws -> ws.peerRoot("stock", "crate", Crate.class).numbers[0]++);
    for (Consumer<Workspace> change : changes) {
      assertThatThrownBy(() -> store.write(change.andThen(ws -> lobby(ws).visit())))
          .hasMessageContainingAll("peer \"stock\"", "writes to one service");
    }
    store.write(
        ws -> {
          assertThat(lobby(ws).visit()).isEqualTo(1);
          assertThat(lobby(ws).next.doorNames()).containsExactly("Cellar");
          assertThat(ws.peerRoot("stock", "crate", Crate.class).numbers).containsExactly(1);
        });
  }

  @Test
  void linksAPeersObjectFromARootAFieldAndANewObject() {
    shop.connect(stock)
        .write(
            ws -> {
              Site depot = ws.peerRoot("stock", "lobby", Site.class);
              ws.setRoot("depot", depot);
              ws.setRoot("new", new Site("New", depot));
              crate(ws).anything = depot;
            });
    assertThat(shop.fields(0)).containsEntry("depot", byName);
    assertThat(stored("new", "doors")).isEqualTo(Value.array(byName));
    assertThat(stored("crate", "anything")).isEqualTo(byName);
    assertThat(read(shop.connect(stock), ws -> ws.root("depot", Site.class).name))
        .isEqualTo("Depot");
  }

  @Test
  void aReferenceKeepsItsNameWhenItsNeighboursChange() {
    shop.set("lobby", "doors", Value.array(byAlias, byName));
    shop.set("crate", "rooms", Value.array(byName, byAlias));
    Holdfast store = shop.connect();
    assertCommitsNothing(
        store,
        ws -> {
          lobby(ws).next = lobby(ws).doors.get(0);
          crate(ws).rooms[0] = crate(ws).rooms[1];
        });
    store.write(ws -> lobby(ws).doors.add(0, lobby(ws)));
    assertThat(stored("lobby", "doors"))
        .isEqualTo(Value.array(Value.ref(shop.rootId("lobby")), byAlias, byName));
  }

  @Test
  void readsAPeersCollectionsAndBlobs() {
    byte[] bytes = new byte[3 << 20];
    bytes[bytes.length - 1] = 7;
    stock.write(
        ws -> {
          Set<Site> rooms = new PersistentSet<>(List.of(lobby(ws), lobby(ws).doors.get(0)));
          ws.setRoot("rooms", rooms);
          ws.setRoot("blob", Blob.of(bytes));
          ws.setRoot("list", new ArrayList<>(List.of(lobby(ws))));
          Crate crate = new Crate();
          crate.rooms = new Site[] {lobby(ws)};
          ws.setRoot("crate", crate);
        });
    Holdfast store = shop.connect(stock);
    store.write(
        ws -> {
          Site depot = lobby(ws).next;
          assertThat(ws.peerRoot("stock", "rooms", Set.class).contains(depot)).isTrue();
          assertThat(ws.peerRoot("stock", "rooms", Set.class).contains(lobby(ws))).isFalse();
          assertThat(ws.peerRoot("stock", "list", List.class).get(0)).isSameAs(depot);
          assertThat(ws.peerRoot("stock", "crate", Crate.class).rooms).containsExactly(depot);
          assertThat(ws.peerRoot("stock", "blob", Blob.class).bytes()).isEqualTo(bytes);
          ws.setRoot("both", new PersistentSet<>(List.of(depot, lobby(ws))));
        });
    shop.connect(stock)
        .write(
            ws -> {
              Set<?> both = ws.root("both", Set.class);
              assertThat(both.containsAll(List.of(lobby(ws), lobby(ws).next))).isTrue();
            });
  }

  private void assertCommitsNothing(Holdfast store, Consumer<Workspace> work) {
    long seq = shop.engine.info().seq();
    store.write(work);
    assertThat(shop.engine.info().seq()).isEqualTo(seq);
  }
}
