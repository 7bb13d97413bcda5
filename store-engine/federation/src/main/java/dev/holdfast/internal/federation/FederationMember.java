package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.cycles.CycleCollector;
import dev.holdfast.internal.federation.cycles.RetainerTrace;
import dev.holdfast.internal.federation.cycles.RetainerTracer;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.federation.messaging.PeerClock;
import dev.holdfast.internal.federation.relay.ChildRelayReports;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.federation.relay.ReleaseRequest;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One service in a federation: either the owner of its objects, or a relay. Thread-safe. */
public final class FederationMember {
  private final Engine engine;
  private final EngineParts parts;
  private final Messenger messenger;
  private final ReferenceLists lists;
  private final Peering peering;
  private final PeerChecks checks;
  private final CycleCollector cycles;
  private final FederationCollector collector;
  private final RetainerTracer tracer;
  private final @Nullable Relay relay;
  private final String name;

  /**
   * Must be called before any client uses the engine, since objects may be frozen.
   *
   * @param name the name that this service gives to other services
   */
  public FederationMember(Engine engine, Network network, String name) {
    this.engine = engine;
    this.name = name;
    parts = engine.parts();
    messenger = new Messenger(parts, network);
    PeerClock clock = new PeerClock(parts);
    lists = new ReferenceLists(parts, messenger, clock, name);
    checks = new PeerChecks(parts, messenger, name);
    peering = new Peering(parts, messenger, lists, checks);
    new ScionGrants(parts).listenTo(messenger);
    cycles = new CycleCollector(parts, messenger, clock);
    collector = new FederationCollector(parts, messenger, lists, cycles);
    tracer = new RetainerTracer(parts, messenger, name);
    relay = Relay.isIn(engine) ? new Relay(engine, network, name) : null;
    ChildRelayReports childReports = new ChildRelayReports(parts, store());
    messenger.on(
        MessageTopic.HOLDINGS, (from, in, out) -> childReports.takeReport(in).writeTo(out));
  }

  /** The store that clients use. Closing the store closes the member. */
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

  public FederationCollector collector() {
    checkOwner();
    return collector;
  }

  /** Ends this service's collections, and those that it leads over the federation. */
  public void cancelCollections() {
    collector.cancel();
    engine.collector().cancel();
  }

  /** Lists the peers. A relay gets the list from the owner, without counts. */
  public List<PeerStatus> peers() {
    if (relay == null) {
      return peering.describe();
    }
    String self = messenger.identity();
    return Peering.readNames(
        new ByteSource(
            relay.passOn(new Message(MessageTopic.PEER_NAMES, self, self, new byte[0]))));
  }

  /** Returns the number of objects that wait for the outcome of a cycle agreement. */
  public long frozenObjects() {
    return parts.store().frozen().size();
  }

  /** Answers a message from another service. */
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
    if (message.topic() == MessageTopic.RELEASE) {
      parts.store().header().checkEpoch(message.to());
      ReleaseRequest request = ReleaseRequest.readFrom(new ByteSource(message.content()));
      return relay == null ? request.applyAtOwner(parts) : relay.release(request);
    }
    if (relay != null && message.topic() != MessageTopic.HOLDINGS) {
      return relay.passOn(message);
    }
    if (message.topic() == MessageTopic.ADOPT) {
      parts.store().header().checkEpoch(message.to());
      parts.relayClients().adopt(message.content());
      return new ByteSink().putText(name).toArray();
    }
    return messenger.receive(message);
  }

  public RetainerTrace explain(long id) {
    return tracer.explain(id, engine.retainers(id));
  }

  /** Returns whether this service has an upstream, a peer or an open round to talk about. */
  public boolean isConnected() {
    return relay != null || !parts.peers().all().isEmpty() || cycles.hasOpenRounds();
  }

  /** After a full collection, tells the reachable services which objects it no longer needs. */
  public void release() {
    try {
      if (relay == null) {
        lists.sendLists();
      } else {
        relay.report();
      }
    } catch (StoreException e) {
      System.getLogger(FederationMember.class.getName())
          .log(System.Logger.Level.DEBUG, "it is released later", e);
    }
  }

  /** Does the periodic work. Call it about once a second, from one thread at a time. */
  public void doUpkeep() {
    if (relay == null) {
      lists.sendDueLists();
      cycles.finishRounds();
    } else {
      relay.doUpkeep();
    }
  }

  /**
   * As {@link #doUpkeep}, for what may take long: a search for cycles, or a relay's old upstream.
   */
  public void searchIfDue() {
    if (relay == null) {
      cycles.searchIfDue();
    } else {
      relay.endFormerRegistrations();
    }
  }

  /** As {@link #doUpkeep}, for the work that keeps {@link #peers} true, which may take long. */
  public void watchPeers() {
    if (relay == null) {
      try {
        parts.stubs().count().finish();
      } finally {
        checks.checkDue();
      }
    }
  }

  private void checkOwner() {
    if (relay != null) {
      throw StoreException.invalid(
          "this service is a relay; peers and cycles are the business of the service that owns the objects");
    }
  }
}
