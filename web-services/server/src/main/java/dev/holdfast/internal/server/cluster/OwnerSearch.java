package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/** Finds the node that serves one request's service, and waits a while if there is none. */
final class OwnerSearch {
  private static final Duration PAUSE = Duration.ofMillis(100);

  /** The time beyond the lease for a node to notice the lease's end and open the service. */
  private static final Duration TAKEOVER = Duration.ofSeconds(6);

  private final Cluster cluster;
  private final ServiceName name;
  private final long deadlineNanos;
  private boolean asked;

  OwnerSearch(Cluster cluster, ServiceName name) {
    this.cluster = cluster;
    this.name = name;
    this.deadlineNanos =
        System.nanoTime() + cluster.leaseKeeper().leaseLength().plus(TAKEOVER).toNanos();
  }

  /** Returns the last known owner, if that is another node. Does no I/O. */
  Optional<ClusterNode> likely() {
    return cluster
        .lastKnown(name)
        .flatMap(store -> cluster.lastLayout().node(store.owner().run()))
        .filter(node -> !cluster.isSelf(node));
  }

  /** Returns the owner, or empty if there is no such service. Call again if the owner fails. */
  Optional<ClusterNode> next() {
    while (true) {
      cluster.services().checkReady();
      boolean again = asked;
      asked = true;
      if (again) {
        LockSupport.parkNanos(PAUSE.toNanos());
      }
      ClusterLayout now = cluster.readLatest();
      Placement store = cluster.lastKnown(name).orElse(null);
      if (store == null) {
        return Optional.empty();
      }
      Optional<ClusterNode> owner = now.node(store.owner().run());
      if (System.nanoTime() - deadlineNanos > 0
          || (owner.isEmpty() && !store.isMovable() && now.stores().contains(store))) {
        throw StoreException.unavailable(
            name + " is unavailable: " + Cluster.whyUnavailable(store));
      }
      if (owner.isPresent()) {
        return owner;
      }
    }
  }
}
