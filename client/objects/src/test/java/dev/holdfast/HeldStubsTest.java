package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A program keeps in peers what it can still reach, and nothing else. */
class HeldStubsTest extends ShopAndStock {
  @Test
  void aLongLivedObjectKeepsOnlyWhatItsPresentVersionRefersTo() {
    Holdfast store = shop.connect(stock);
    Site lobby = store.read(ws -> lobby(ws));
    store.read(ws -> lobby.name);
    shop.set("lobby", "next", Value.NULL);
    assertThat(heldAfterReport(store, shop)).containsExactly(byName);

    assertThat(read(store, ws -> lobby.name)).isEqualTo("Shop");

    assertThat(heldAfterReport(store, shop)).isEmpty();
    Reference.reachabilityFence(lobby);
  }

  @Test
  void aLateFetchEndsWithTheNextReport() {
    String snapshot = shop.engine.begin(Duration.ofHours(1)).id();
    shop.set("lobby", "next", Value.NULL);
    Holdfast store = shop.connect(stock);
    Site lobby = store.read(ws -> lobby(ws));
    store.read(ws -> lobby.name);
    shop.engine.fetch(
        FetchRequest.of(shop.rootId("lobby"))
            .withReplica(shop.engine.replicas().get(0).id())
            .withTransaction(snapshot));
    shop.engine.rollback(snapshot);
    assertThat(held(shop)).containsExactly(byName);

    // The first report may have a stamp from before the fetch.
    store.collectGarbage();

    assertThat(heldAfterReport(store, shop)).isEmpty();
    Reference.reachabilityFence(lobby);
  }

  @Test
  void whatItsOwnCommitCutEndsWithTheInstance() {
    Holdfast store = shop.connect();
    Site lobby = store.read(ws -> lobby(ws));
    List<Site> kept = new ArrayList<>();
    store.write(
        ws -> {
          kept.add(lobby.next);
          lobby.next = null;
        });
    assertThat(heldAfterReport(store, shop)).containsExactly(byName);

    dropAll(kept);

    assertThat(heldAfterReport(store, shop)).isEmpty();
    Reference.reachabilityFence(lobby);
  }

  @Test
  void anUnreadObjectOfAPeerOutlivesTheObjectThatLedToIt() {
    Holdfast store = shop.connect();
    List<Site> lobbies = new ArrayList<>(List.of(store.<Site>read(ws -> lobby(ws))));
    Site depot = store.read(ws -> lobbies.get(0).next);
    shop.engine.commit(ChangeSet.builder().root("lobby", Value.NULL).build());
    store.read(ws -> crate(ws).label);
    dropAll(lobbies);

    assertThat(heldAfterReport(store, shop)).containsExactly(byName);
    Reference.reachabilityFence(depot);
  }

  @Test
  void aProgramOnAReplicaKeepsItsVersionUntilItReadsTheNext() {
    try (Replica replica =
        StoreOpener.replica(
            shop.remote(),
            "shop",
            new SimulatedStorage(),
            Federation.OPTIONS,
            new NetworkMeter())) {
      Site lobby = replica.read(ws -> lobby(ws));
      replica.write(ws -> ws.pin(lobby));
      replica.read(ws -> lobby.name);
      shop.set("lobby", "next", Value.NULL);
      replica.sync();
      replica.collectGarbage();
      replica.sync();
      assertThat(held(shop)).containsExactly(byName);

      replica.read(ws -> lobby.name);
      replica.collectGarbage();
      replica.sync();

      assertThat(held(shop)).isEmpty();
      Reference.reachabilityFence(lobby);
    }
  }

  private static void dropAll(List<?> objects) {
    WeakReference<?> first = new WeakReference<>(objects.get(0));
    objects.clear();
    for (int i = 0; i < 20 && !first.refersTo(null); i++) {
      System.gc();
    }
    assertThat(first.refersTo(null)).as("collected by the JVM").isTrue();
  }

  private static List<Value> heldAfterReport(Holdfast store, Federation.Service service) {
    store.collectGarbage();
    return held(service);
  }

  private static List<Value> held(Federation.Service service) {
    List<Value> held = new ArrayList<>();
    service.engine.parts().stubs().heldByClients().forEach(held::add);
    return held;
  }
}
