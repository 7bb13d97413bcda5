package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.StoreOwner;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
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
    /** Evens the load, and must not disturb a client. */
    BALANCE,
    DRAIN,
    ORDER
  }

  private final DatabaseCatalog catalog;
  private final NodeLeaseKeeper leaseKeeper;
  private final Services services;
  private final HandoverBarrier barrier;

  /** The services that balancing must leave here, once for each open {@link BalancingHold}. */
  private final Queue<ServiceName> held = new ConcurrentLinkedQueue<>();

  Handovers(DatabaseCatalog catalog, Services services, HandoverBarrier barrier) {
    this.catalog = catalog;
    this.leaseKeeper = catalog.leaseKeeper();
    this.services = services;
    this.barrier = barrier;
  }

  /** Undoes a {@link Cluster#seize} whose deletion failed, once the store's own node is back. */
  void returnSeized(ClusterLayout now, String run) {
    for (Placement store : now.servicesOf(run)) {
      if (!store.isMovable()
          && services.hostsServiceIn(store)
          && !store.owner().node().equals(leaseKeeper.card().id())) {
        now.nodes().stream()
            .filter(node -> node.id().equals(store.owner().node()))
            .findAny()
            .map(home -> new StoreOwner(home.run(), home.id(), false))
            .ifPresent(
                home ->
                    services.handOver(
                        store.serviceName(), () -> store, same -> catalog.assign(same, home)));
      }
    }
  }

  BalancingHold hold(ServiceName name) {
    held.add(name);
    return () -> held.remove(name);
  }

  /** Gives one service to a node that should have more, if one can go. */
  void giveOneAway(ClusterLayout now, String run, ClusterNode other) {
    boolean draining = now.drained().contains(leaseKeeper.card().id());
    List<ServiceName> candidates =
        now.servicesOf(run).stream()
            .filter(
                store ->
                    store.isMovable()
                        && services.hostsServiceIn(store)
                        && (draining || !store.owner().chosen()))
            .map(Placement::serviceName)
            .filter(name -> !held.contains(name))
            .filter(
                name ->
                    services.migration(name).filter(status -> !status.ended()).isEmpty()
                        && (draining || isIdle(name)))
            .toList();
    if (!candidates.isEmpty()) {
      // The choice is random, so that a service with a long download does not block the others.
      handOver(
          candidates.get(ThreadLocalRandom.current().nextInt(candidates.size())),
          other,
          draining ? Reason.DRAIN : Reason.BALANCE);
    }
  }

  void handOver(ServiceName name, ClusterNode target, Reason reason) {
    barrier.holdingBack(
        name,
        reason == Reason.BALANCE ? IDLE_PATIENCE : ORDERED_PATIENCE,
        alone -> {
          if (reason != Reason.BALANCE || (alone && !held.contains(name) && isIdle(name))) {
            services.handOver(
                name,
                () -> ownMovable(name),
                store ->
                    catalog.assign(
                        store, new StoreOwner(target.run(), target.id(), reason == Reason.ORDER)));
          }
        });
  }

  private Placement ownMovable(ServiceName name) {
    return catalog
        .lastKnown(name)
        .filter(store -> store.isMovable() && store.owner().run().equals(leaseKeeper.lease().run()))
        .orElseThrow(
            () ->
                new CommitConflictException(
                    name
                        + " is stored in its node's data directory; migrate it to \"database\" first",
                    List.of()));
  }

  /** Whether the service can move without disturbing any client. */
  private boolean isIdle(ServiceName name) {
    try (ServiceUse use = services.borrow(name)) {
      ObjectStore store = use.store();
      return store.transactions().isEmpty()
          && store.replicas().stream().allMatch(replica -> replica.settings().durable())
          && store.collector().status().phase() == CollectorStatus.Phase.IDLE;
    } catch (StoreException notOpen) {
      return false;
    }
  }
}
