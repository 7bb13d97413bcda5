package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.node.ClusterNode;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The nodes and the stores at one moment. The nodes were read last, so an owner that is not among
 * them is gone for good.
 *
 * @param drained the ids of the drained nodes
 */
record ClusterLayout(List<Placement> stores, Set<String> drained, List<ClusterNode> nodes) {
  static final ClusterLayout UNKNOWN = new ClusterLayout(List.of(), Set.of(), List.of());

  Optional<ClusterNode> node(String run) {
    return nodes.stream().filter(node -> node.run().equals(run)).findAny();
  }

  List<Placement> orphans() {
    return stores.stream().filter(store -> node(store.owner().run()).isEmpty()).toList();
  }

  List<Placement> servicesOf(String run) {
    return stores.stream()
        .filter(store -> store.service() != null && store.owner().run().equals(run))
        .toList();
  }

  /** The node that should get the next service; none if all are drained or silent. */
  Optional<ClusterNode> leastBusy() {
    return nodes.stream()
        .filter(this::takesServices)
        .min(Comparator.comparingInt(node -> servicesOf(node.run()).size()));
  }

  boolean takesServices(ClusterNode node) {
    return !node.lapsed() && node.details().url() != null && !drained.contains(node.id());
  }

  /** Returns a node that should take one of this run's services, to drain it or even the load. */
  Optional<ClusterNode> recipientFor(String run) {
    boolean draining = node(run).filter(node -> drained.contains(node.id())).isPresent();
    return leastBusy()
        .filter(other -> draining || servicesOf(other.run()).size() + 1 < servicesOf(run).size());
  }
}
