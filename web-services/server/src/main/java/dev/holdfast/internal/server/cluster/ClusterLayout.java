package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.node.ClusterNode;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The nodes and the stores at one moment. The nodes were read last, so a keeper that is not among
 * them is over for good.
 *
 * @param drained ids of nodes
 */
record ClusterLayout(List<Placement> stores, Set<String> drained, List<ClusterNode> nodes) {
  static final ClusterLayout UNKNOWN = new ClusterLayout(List.of(), Set.of(), List.of());

  Optional<ClusterNode> node(String run) {
    return nodes.stream().filter(node -> node.run().equals(run)).findAny();
  }

  List<Placement> orphans() {
    return stores.stream().filter(store -> node(store.keeper().run()).isEmpty()).toList();
  }

  List<Placement> servicesOf(String run) {
    return stores.stream()
        .filter(store -> store.service() != null && store.keeper().run().equals(run))
        .toList();
  }

  /** The node that should get the next service; none if all are drained or silent. */
  Optional<ClusterNode> leastBusy() {
    return nodes.stream()
        .filter(this::takesServices)
        .min(Comparator.comparingInt(node -> servicesOf(node.run()).size()));
  }

  boolean takesServices(ClusterNode node) {
    return !node.lapsed() && node.card().url() != null && !drained.contains(node.id());
  }

  /** A node that should get one of this run's services, if the spread would be better for it. */
  Optional<ClusterNode> reliefFor(String run) {
    boolean draining = node(run).filter(node -> drained.contains(node.id())).isPresent();
    return leastBusy()
        .filter(other -> draining || servicesOf(other.run()).size() + 1 < servicesOf(run).size());
  }
}
