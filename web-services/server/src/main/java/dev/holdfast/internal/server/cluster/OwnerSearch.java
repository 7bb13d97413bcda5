package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Looks for the node that serves a service, and waits a while if there is none. For one request.
 */
final class OwnerSearch {
  private static final Duration PAUSE = Duration.ofMillis(100);

  /** Beyond the lease, for a node to notice its end and open the service. */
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

  /** Another node that had it a moment ago. This reads nothing. */
  Optional<ClusterNode> likely() {
    return cluster
        .lastKnown(name)
        .flatMap(store -> cluster.lastLayout().node(store.keeper().run()))
        .filter(node -> !cluster.isSelf(node));
  }

  /** Empty if there is no such service. A later call means that the last answer was of no use. */
  Optional<ClusterNode> next() {
    while (true) {
      cluster.services().checkReady();
      boolean again = asked;
      asked = true;
      if (again) {
        LockSupport.parkNanos(PAUSE.toNanos());
      }
      ClusterLayout now = cluster.look();
      Placement store = cluster.lastKnown(name).orElse(null);
      if (store == null) {
        return Optional.empty();
      }
      Optional<ClusterNode> owner = now.node(store.keeper().run());
      if (System.nanoTime() - deadlineNanos > 0
          || (owner.isEmpty() && !store.isMovable() && now.stores().contains(store))) {
        throw new StoreException(
            ErrorCode.UNAVAILABLE, name + " is unavailable: " + Cluster.whyUnavailable(store));
      }
      if (owner.isPresent()) {
        return owner;
      }
    }
  }
}
