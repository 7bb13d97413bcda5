package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.cache.SharedCache;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.PeerAccess;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

  @Test
  void aPersistentMapKeepsAnObjectOfAPeerThatItHasNotHandedOutYet() {
    try (Holdfast author = shop.connect(stock)) {
      author.write(
          ws ->
              ws.setRoot(
                  "map", new PersistentMap<>(Map.of("far", lobby(ws).next, "near", "text"))));
    }
    Holdfast store = shop.connect();
    Map<String, Object> map = store.read(ws -> map(ws));
    store.write(ws -> map.put("near", "other text"));

    assertThat(heldAfterReport(store, shop)).containsExactly(byName);
    Reference.reachabilityFence(map);
  }

  @Test
  void aPeerKeepsTheReferenceThatLedOnwardFromIt() {
    Federation.Service yard = federation.add();
    yard.write(ws -> ws.setRoot("lobby", new Site("Yard")));
    stock.name("yard", yard);
    Value onward = new Value.PeerRef("yard", yard.rootId("lobby"));
    stock.set("lobby", "next", onward);
    PeerAccess access = shop.access(stock);
    try (Session session =
        new Session(
            shop.remote(), Federation.OPTIONS, Duration.ofHours(1), IdNumbering.SAME, access)) {
      Holdfast store = new WorkspaceStore(session, new Mapping(Federation.OPTIONS), () -> 0);
      Site depot = store.read(ws -> lobby(ws).next);
      List<Site> beyond = new ArrayList<>(List.of(store.<Site>read(ws -> depot.next)));
      ClientRegistration atStock =
          session.peers().enter(ObjectState.require(depot).id()).registration();
      stock.set("lobby", "next", Value.NULL);
      store.read(ws -> depot.name);
      atStock.releaseNow();
      assertThat(held(stock)).containsExactly(onward);

      dropAll(beyond);
      atStock.releaseNow();

      assertThat(held(stock)).isEmpty();
      Reference.reachabilityFence(depot);
    }
  }

  @Test
  void theCacheHoldsTheReferencesOfItsRecordsWhetherOrNotTheyAreSwappedOut(
      @TempDir Path directory) {
    try (SwapSpace space = new SwapSpace(SwapStore.directory(directory), event -> {})) {
      SharedCache cache = new SharedCache(1 << 20, 1, space);
      cache.offer(
          List.of(PackedObject.of(new StoredObject(1, "Site", 1, Map.of("next", byName)))), 1);
      cache.swapOut(100);
      assertThat(cache.get(1, 1)).isNull();
      cache.offer(
          List.of(PackedObject.of(new StoredObject(2, "Site", 1, Map.of("next", byAlias)))), 1);
      HeldReferences held = new HeldReferences();

      cache.addHeldTo(held);

      assertThat(held.stubs().peers()).containsExactly("alias", "stock");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aServerOfTheFirstReleaseIsToldNoStubs(boolean wasNewerAtFirst) {
    AtomicBoolean isOld = new AtomicBoolean(!wasNewerAtFirst);
    ObjectService real = shop.remote();
    InvocationHandler calls =
        (proxy, method, arguments) -> {
          if (!isOld.get() || !method.getName().equals("report")) {
            return Proxy.getInvocationHandler(real).invoke(real, method, arguments);
          }
          HoldingsReport report = (HoldingsReport) arguments[1];
          if (report.stubs() != null) {
            throw StoreException.invalid("unknown member \"stubs\"");
          }
          HoldingsReceipt receipt = real.report((String) arguments[0], report);
          return new HoldingsReceipt(receipt.stamp(), receipt.gone(), receipt.reportAgain());
        };
    ObjectService server =
        (ObjectService)
            Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ObjectService.class}, calls);
    try (Holdfast store =
        StoreOpener.over(server, Federation.OPTIONS, Duration.ofHours(1), () -> 0)) {
      Site lobby = store.read(ws -> lobby(ws));
      shop.set("lobby", "next", Value.NULL);
      store.read(ws -> lobby.name);
      isOld.set(true);

      assertThat(heldAfterReport(store, shop)).containsExactly(byName);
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
