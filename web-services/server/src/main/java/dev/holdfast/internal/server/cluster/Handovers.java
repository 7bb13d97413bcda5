package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.Keeper;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.ServiceName;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.node.Node;
import dev.holdfast.internal.server.node.Presence;
import dev.holdfast.internal.store.CollectorStatus;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;

/** Gives this node's services to other nodes, and chooses which can go. Thread-safe. */
final class Handovers {
  private static final Duration ORDERED_PATIENCE = Duration.ofSeconds(2);
  private static final Duration IDLE_PATIENCE = Duration.ofMillis(50);

  enum Reason {
    /** It must not disturb a client. */
    BALANCE,
    DRAIN,
    ORDER
  }

  private final DatabaseCatalog catalog;
  private final Presence presence;
  private final Services services;
  private final Passes passes;

  /** A name stands here once for each request that needs it here, but has no pass. */
  private final Queue<ServiceName> kept = new ConcurrentLinkedQueue<>();

  Handovers(DatabaseCatalog catalog, Services services, Passes passes) {
    this.catalog = catalog;
    this.presence = catalog.presence();
    this.services = services;
    this.passes = passes;
  }

  /** Undoes a {@link Cluster#seize} whose deletion failed, once the store's own node is back. */
  void returnSeized(Layout now, String run) {
    for (Placement store : now.servicesOf(run)) {
      if (!store.isMovable()
          && services.hostsServiceIn(store)
          && !store.keeper().node().equals(presence.card().id())) {
        now.nodes().stream()
            .filter(node -> node.id().equals(store.keeper().node()))
            .findAny()
            .ifPresent(
                home ->
                    services.handOver(
                        store.serviceName(),
                        () -> store,
                        same -> catalog.assign(same, new Keeper(home.run(), home.id(), false))));
      }
    }
  }

  Stay keep(ServiceName name) {
    kept.add(name);
    return () -> kept.remove(name);
  }

  /** Gives one service to a node that should have more, if one can go. */
  void relieve(Layout now, String run, Node other) {
    boolean draining = now.drained().contains(presence.card().id());
    List<ServiceName> candidates =
        now.servicesOf(run).stream()
            .filter(
                store ->
                    store.isMovable()
                        && services.hostsServiceIn(store)
                        && (draining || !store.keeper().chosen()))
            .map(Placement::serviceName)
            .filter(name -> !kept.contains(name))
            .filter(
                name ->
                    services.migration(name).filter(status -> !status.ended()).isEmpty()
                        && (draining || isIdle(name)))
            .toList();
    if (!candidates.isEmpty()) {
      // At random, so that one with a long download does not block the others for good.
      handOver(
          candidates.get(ThreadLocalRandom.current().nextInt(candidates.size())),
          other,
          draining ? Reason.DRAIN : Reason.BALANCE);
    }
  }

  void handOver(ServiceName name, Node target, Reason reason) {
    passes.holdingBack(
        name,
        reason == Reason.BALANCE ? IDLE_PATIENCE : ORDERED_PATIENCE,
        alone -> {
          if (reason != Reason.BALANCE || (alone && !kept.contains(name) && isIdle(name))) {
            services.handOver(
                name,
                () -> ownMovable(name),
                store ->
                    catalog.assign(
                        store, new Keeper(target.run(), target.id(), reason == Reason.ORDER)));
          }
        });
  }

  private Placement ownMovable(ServiceName name) {
    return catalog
        .lastKnown(name)
        .filter(store -> store.isMovable() && store.keeper().run().equals(presence.lease().run()))
        .orElseThrow(
            () ->
                new ConflictException(
                    name
                        + " is stored in its node's data directory; migrate it to \"database\" first",
                    List.of()));
  }

  /** Whether a move would cost no client anything. */
  private boolean isIdle(ServiceName name) {
    try (Loan loan = services.borrow(name)) {
      ObjectStore store = loan.store();
      return store.transactions().isEmpty()
          && store.replicas().stream().allMatch(replica -> replica.settings().durable())
          && store.collector().status().phase() == CollectorStatus.Phase.IDLE;
    } catch (StoreException notOpen) {
      return false;
    }
  }
}
