package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.StubSet;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.replica.Wards;
import dev.holdfast.internal.federation.Member;
import dev.holdfast.internal.federation.cycles.Detection;
import dev.holdfast.internal.federation.talk.Message;
import dev.holdfast.internal.federation.talk.Network;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Condition;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.Update;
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
    final Map<String, Member> members = new HashMap<>();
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
    for (Detection.Method method : Detection.Method.values()) {
      listen(method);
    }
  }

  /** Keeps what the shop is sent while its peer finds the cycle, and its state before that. */
  private void listen(Detection.Method method) {
    SimulatedStorage storage = new SimulatedStorage();
    Wires wires = new Wires();
    try (Engine shop = Engines.open(storage, 1);
        Engine stock = Engines.open(new SimulatedStorage(), 2)) {
      Member peer = new Member(stock, wires, "stock");
      wires.members.putAll(Map.of("shop", new Member(shop, wires, "shop"), "stock", peer));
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
    String relay = shop.register(new ReplicaSettings("relay", true, ReplicaSettings.DEFAULT_LEASE));
    ByteSink report = new ByteSink().putText(relay).putUnsigned(0).putUnsigned(1);
    StubSet.of(List.of(new Value.PeerRef("stock", 1))).writeTo(report);
    Message.writeTexts(List.of("key"), IdSet.range(1, 9).writeTo(report));
    Port port = shop.port();
    byte[] wards = new Wards(port.store(), port.writer(), port.replicas(), port.tables()).export();
    seeds.add(new Message(Topic.HOLDINGS, from, to, report.toArray()).encode());
    seeds.add(new Message(Topic.ADOPT, from, to, wards).encode());
    seeds.add(new Message(Topic.PEER_NAMES, from, to, new byte[0]).encode());
  }

  @Override
  public List<byte[]> seeds() {
    return seeds;
  }

  @Override
  public boolean accepts(byte[] input) {
    try (Engine engine = Engines.open(stored.copy(), 1)) {
      try {
        new Member(engine, new Wires(), "shop").receive(input);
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
