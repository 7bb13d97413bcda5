package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.replica.Wards;
import dev.holdfast.internal.federation.cycles.CycleCollector;
import dev.holdfast.internal.federation.cycles.Explainer;
import dev.holdfast.internal.federation.cycles.Explanation;
import dev.holdfast.internal.federation.relay.Downstream;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.federation.talk.Message;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.Network;
import dev.holdfast.internal.federation.talk.PeerClock;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One service among others: the owner of its objects, or a relay. Thread-safe. */
public final class Member {
  private final Engine engine;
  private final Port port;
  private final Messenger messenger;
  private final ReferenceLists lists;
  private final Peering peering;
  private final CycleCollector cycles;
  private final Explainer explainer;
  private final @Nullable Relay relay;

  /**
   * To be made before any client uses the engine, since objects may be frozen.
   *
   * @param name what it tells others that it is called
   */
  public Member(Engine engine, Network network, String name) {
    this.engine = engine;
    port = engine.port();
    messenger = new Messenger(port, network);
    PeerClock clock = new PeerClock(port);
    lists = new ReferenceLists(port, messenger, clock, name);
    peering = new Peering(port, messenger, lists);
    new Grants(port).listenTo(messenger);
    cycles = new CycleCollector(port, messenger, clock);
    explainer = new Explainer(port, messenger, name);
    relay = Relay.isIn(engine) ? new Relay(engine, network, name) : null;
    Downstream downstream = new Downstream(port, store());
    messenger.on(Topic.HOLDINGS, (from, in, out) -> downstream.takeReport(in).writeTo(out));
  }

  /** What clients use. Closing it closes the member. */
  public ObjectStore store() {
    return relay == null ? engine : relay;
  }

  public Optional<Relay> relay() {
    return Optional.ofNullable(relay);
  }

  public Peering peering() {
    checkOwner();
    return peering;
  }

  public CycleCollector cycles() {
    checkOwner();
    return cycles;
  }

  /** A relay has them from the owner, without figures. */
  public List<PeerStatus> peers() {
    if (relay == null) {
      return peering.describe();
    }
    String self = messenger.identity();
    return Peering.readNames(
        new ByteSource(relay.passOn(new Message(Topic.PEER_NAMES, self, self, new byte[0]))));
  }

  /** How many objects wait for other services to agree on them. */
  public long frozenObjects() {
    return port.store().frozen().size();
  }

  /** Answers another service. */
  public byte[] receive(byte[] bytes) {
    try {
      return answer(Message.decode(bytes));
    } catch (StorageException e) {
      throw ByteSource.isMalformed(e)
          ? StoreException.invalid("the message between services is malformed")
          : e;
    }
  }

  private byte[] answer(Message message) {
    if (relay != null && message.topic() != Topic.HOLDINGS) {
      return relay.passOn(message);
    }
    if (message.topic() == Topic.ADOPT) {
      port.store().header().checkEpoch(message.to());
      new Wards(port.store(), port.writer(), port.replicas(), port.tables())
          .adopt(message.content());
      return new byte[0];
    }
    return messenger.receive(message);
  }

  public Explanation explain(long id) {
    return explainer.explain(id, engine.retainers(id));
  }

  /** Whether it ever has anything to tell others. */
  public boolean isConnected() {
    return relay != null || !port.border().peers().all().isEmpty() || cycles.hasOpenRounds();
  }

  /** After a full collection: tells others what it no longer needs, as far as they answer. */
  public void release() {
    try {
      if (relay == null) {
        lists.sendLists();
      } else {
        relay.report();
      }
    } catch (StoreException e) {
      System.getLogger(Member.class.getName())
          .log(System.Logger.Level.DEBUG, "it is released later", e);
    }
  }

  /**
   * The work that falls due by itself. To be called about once a second, by one thread at a time.
   */
  public void tend() {
    if (relay == null) {
      lists.tend();
      cycles.finishRounds();
    } else {
      relay.tend();
    }
  }

  /** As {@link #tend}, for the scheduled search, which may take long. */
  public void searchIfDue() {
    if (relay == null) {
      cycles.searchIfDue();
    }
  }

  private void checkOwner() {
    if (relay != null) {
      throw StoreException.invalid(
          "this service is a relay; peers and cycles are the business of the service that owns the objects");
    }
  }
}
