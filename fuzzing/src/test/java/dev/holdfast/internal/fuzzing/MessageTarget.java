package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.registration.RelayClientTransfer;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * A message from another service, to one that has a garbage cycle in common with a peer. The
 * network is a map in memory. Each input meets a fresh copy of the service, whose peer no longer
 * answers.
 */
final class MessageTarget implements Target {
  private static final class Wires implements Network {
    final Map<String, FederationMember> members = new HashMap<>();
    final List<byte[]> toShop = new ArrayList<>();

    @Override
    public byte[] call(String url, String token, byte[] message, Duration patience) {
      if (!members.containsKey(url)) {
        throw new StoreException(ErrorCode.UNAVAILABLE, "nobody answers");
      }
      if (url.equals("shop")) {
        toShop.add(message);
      }
      return members.get(url).receive(message);
    }

    @Override
    public ObjectService connect(String url, String token) {
      throw new AssertionError("only a relay connects");
    }
  }

  private final List<byte[]> seeds = new ArrayList<>();
  private SimulatedStorage stored;

  MessageTarget() {
    for (CycleSearchResult.Method method : CycleSearchResult.Method.values()) {
      listen(method);
    }
  }

  /** Keeps what the shop is sent while its peer finds the cycle, and its state before that. */
  private void listen(CycleSearchResult.Method method) {
    SimulatedStorage storage = new SimulatedStorage();
    Wires wires = new Wires();
    try (Engine shop = Engines.open(storage, 1);
        Engine stock = Engines.open(new SimulatedStorage(), 2)) {
      FederationMember peer = new FederationMember(stock, wires, "stock");
      wires.members.putAll(
          Map.of("shop", new FederationMember(shop, wires, "shop"), "stock", peer));
      wires.members.get("shop").peering().configure("stock", "stock", "token");
      peer.peering().configure("shop", "shop", "token");
      shop.commit(ChangeSet.builder().create("it", "Order", Map.of()).build(), null);
      Map<String, Value> back = Map.of("order", new Value.PeerRef("shop", 1));
      stock.commit(ChangeSet.builder().create("it", "Item", back).build(), null);
      Map<String, Value> forth = Map.of("item", new Value.PeerRef("stock", 1));
      Update link =
          new Update(1, new Condition.Expect(Map.of()), forth, List.of(), Map.of(), Map.of());
      shop.commit(ChangeSet.builder().update(link).build(), null);
      Engines.collect(shop);
      Engines.collect(stock);
      peer.release();
      addMessagesOfRelay(shop, stock.info().epoch());
      stored = storage.copy();
      peer.explain(1);
      peer.cycles().detect(method, OptionalLong.of(1));
      seeds.addAll(wires.toShop);
    }
  }

  private void addMessagesOfRelay(Engine shop, String from) {
    String to = shop.info().epoch();
    String relay =
        shop.register(new RegistrationSettings("relay", true, RegistrationSettings.DEFAULT_LEASE));
    ByteSink report = new ByteSink().putText(relay).putUnsigned(0).putUnsigned(1);
    StubSet.of(List.of(new Value.PeerRef("stock", 1))).writeTo(report);
    IdSet.range(1, 9).writeTo(report).putTexts(List.of("key"));
    RelayClientTransfer transfer = shop.parts().relayClients();
    String handover = "1".repeat(32);
    byte[] release =
        new ByteSink().putText(relay).putTexts(List.of("a-1")).putFlag(false).toArray();
    seeds.add(new Message(MessageTopic.HOLDINGS, from, to, report.toArray()).encode());
    for (byte[] wards :
        List.of(transfer.export(), transfer.export(handover), transfer.recall(handover))) {
      seeds.add(new Message(MessageTopic.ADOPT, from, to, wards).encode());
    }
    seeds.add(new Message(MessageTopic.RELEASE, from, to, release).encode());
    seeds.add(new Message(MessageTopic.PEER_NAMES, from, to, new byte[0]).encode());
  }

  @Override
  public List<byte[]> seeds() {
    return seeds;
  }

  @Override
  public boolean accepts(byte[] input) {
    try (Engine engine = Engines.open(stored.copy(), 1)) {
      try {
        new FederationMember(engine, new Wires(), "shop").receive(input);
      } catch (StoreException e) {
        if (e.code() == ErrorCode.CORRUPT) {
          throw e;
        }
        // A sound message may still ask for what the service cannot do.
        return e.code() != ErrorCode.INVALID;
      }
      Engines.collect(engine);
      checkEqual("problems", engine.verify().problems(), List.of());
      return true;
    }
  }
}
