package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.peer.HttpNetwork;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** A running service, and the storage that a migration can replace beneath it. */
public record OpenStore(FederationMember member, MovableStorage storage, HttpNetwork network) {
  /** Opens a store on the storage. The store owns the storage, and a failure closes it. */
  public static OpenStore on(MovableStorage storage, CatalogEntry service) {
    Engine engine = Engine.open(storage, service.partitionSize());
    HttpNetwork network = new HttpNetwork();
    try {
      return new OpenStore(
          new FederationMember(engine, network, service.name().text()), storage, network);
    } catch (RuntimeException | Error e) {
      engine.close();
      throw e;
    }
  }

  /** Prepares an empty storage for a relay, and returns its partition size. */
  public static int seedRelay(MovableStorage storage, PeerEndpoint upstream) {
    try (HttpNetwork network = new HttpNetwork();
        ObjectService service = network.connect(upstream.url(), upstream.token())) {
      ServiceInfo info = service.info();
      Relay.seed(storage, upstream.url(), upstream.token(), info.epoch(), info.partitionSize());
      return info.partitionSize();
    } catch (StoreException e) {
      // The upstream's refusals must not pass for this server's own.
      throw new StoreException(
          e.code() == ErrorCode.UNAVAILABLE ? e.code() : ErrorCode.INVALID,
          "the upstream cannot be used: " + e.getMessage(),
          e);
    }
  }

  /** Fills a new relay, which would otherwise look empty at first. A failure closes the store. */
  public OpenStore caughtUp() {
    try {
      member.relay().ifPresent(Relay::fill);
      return this;
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  public void close() {
    network.close();
    member.store().close();
  }
}
