package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.NodeList;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.StoreOwner;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Decides which node serves each service. There is no leader: any node may reassign a store whose
 * owner's lease is gone, and only a service's own node may hand it over. Thread-safe.
 */
public final class Cluster {
  private static final String DRAINED = "drained-nodes";

  private final DatabaseCatalog catalog;
  private final NodeLeaseKeeper leaseKeeper;
  private final Services services;
  private final KeyValueStore keyValues;
  private final HandoverBarrier barrier = new HandoverBarrier();
  private final NodeConnections connections = new NodeConnections();
  private final Handovers handovers;
  private final Object balancing = new Object();
  private volatile ClusterLayout layout = ClusterLayout.UNKNOWN;

  /** Guarded by this. */
  private long readAtNanos = System.nanoTime();

  public Cluster(DatabaseCatalog catalog, Services services, KeyValueStore keyValues) {
    this.catalog = catalog;
    this.leaseKeeper = catalog.leaseKeeper();
    this.services = services;
    this.keyValues = keyValues;
    this.handovers = new Handovers(catalog, services, barrier);
  }

  public String nodeId() {
    return leaseKeeper.card().id();
  }

  /** Opens the services given to this node, and gives one away if needed. Call every second. */
  public void doUpkeep() {
    ClusterLayout now = catchUp();
    String run = leaseKeeper.lease().run();
    barrier.keepOnly(services::hosts);
    handovers.returnSeized(now, run);
    if (now.recipientFor(run).isPresent()) {
      balance((latest, other) -> handovers.giveOneAway(latest, run, other));
    }
  }

  /** Returns when this node has every service that it was given before the call. */
  public void openAssigned() {
    catchUp();
  }

  /** Hands a new service to another node, if that node has fewer services. */
  public void spread(ServiceName name) {
    try {
      if (catalog.lastKnown(name).filter(Placement::isMovable).isPresent()) {
        balance((now, other) -> handovers.handOver(name, other, Handovers.Reason.BALANCE));
      }
    } catch (StoreException e) {
      System.getLogger(Cluster.class.getName())
          .log(System.Logger.Level.DEBUG, "it stays here for now", e);
    }
  }

  /** Hands over one of this node's services. Its open transactions end. */
  public void move(ServiceName name, String nodeId) {
    ClusterLayout now = readLatest();
    ClusterNode target = require(now, nodeId);
    if (!now.takesServices(target) || !(isSelf(target) || connections.isReady(target))) {
      throw new CommitConflictException(
          target.details()
              + " is drained, or does not answer at the address that it advertises; choose another",
          List.of());
    }
    if (!isSelf(target)) {
      handovers.handOver(name, target, Handovers.Reason.ORDER);
    }
  }

  /** Makes a node give away its services and take no more until resumed. It still forwards. */
  public void drain(String nodeId) {
    ClusterLayout now = readLatest();
    ClusterNode node = require(now, nodeId);
    if (now.nodes().stream().noneMatch(other -> !other.equals(node) && now.takesServices(other))) {
      throw new CommitConflictException(
          "no other node could take the services of "
              + node.details()
              + "; start or resume one first",
          List.of());
    }
    keyValues.put(DRAINED, node.id(), "{}".getBytes(StandardCharsets.UTF_8));
  }

  public void resume(String nodeId) {
    keyValues.remove(DRAINED, require(readLatest(), nodeId).id());
  }

  public NodeList describe() {
    ClusterLayout now = readLatest();
    return new NodeList(
        now.nodes().stream()
            .sorted(Comparator.comparing(ClusterNode::id))
            .map(node -> entryOf(node, now))
            .toList());
  }

  /** Describes the other nodes' services that the caller may read, unavailable ones included. */
  public List<ServiceDescription> describeOthers(AdmittedRequest call) {
    ClusterLayout now = readLatest();
    Function<String, Map<String, ServiceDescription>> ask =
        run -> now.node(run).map(node -> connections.servicesOn(node, call)).orElse(Map.of());
    Map<String, Map<String, ServiceDescription>> byRun = new HashMap<>();
    List<ServiceDescription> all = new ArrayList<>();
    for (Placement store : now.stores()) {
      if (store.service() != null
          && !services.hostsServiceIn(store)
          && call.caller().may(Role.READER, store.serviceName().text())) {
        String name = store.serviceName().text();
        ServiceDescription told = byRun.computeIfAbsent(store.owner().run(), ask).get(name);
        all.add(told != null ? told : describeUnavailable(store));
      }
    }
    return all;
  }

  /** Leaves the cluster. This node's services must be closed. */
  public void leave() {
    leaseKeeper.leave();
    connections.keepOnly(run -> false);
  }

  /** Returns a layout that was read after this call began. Reassigns orphaned stores first. */
  ClusterLayout readLatest() {
    long asked = System.nanoTime();
    synchronized (this) {
      if (readAtNanos - asked <= 0) {
        long began = System.nanoTime();
        ClusterLayout now = read();
        for (Placement orphan : now.orphans()) {
          Optional<StoreOwner> next = nextOwnerOf(orphan, now);
          if (next.isPresent()) {
            catalog.assign(orphan, next.get());
            now = read();
          }
        }
        layout = now;
        readAtNanos = began;
        connections.keepOnly(run -> layout.node(run).isPresent());
      }
      return layout;
    }
  }

  Optional<Placement> lastKnown(ServiceName name) {
    return catalog.lastKnown(name);
  }

  ClusterLayout lastLayout() {
    return layout;
  }

  /** Takes a service whose store is on a node that is gone, so that it can be deleted. */
  void seize(Placement orphan) {
    catalog.assign(orphan, new StoreOwner(leaseKeeper.lease().run(), orphan.owner().node(), false));
  }

  BalancingHold keep(ServiceName name) {
    return handovers.hold(name);
  }

  boolean isSelf(ClusterNode node) {
    return node.run().equals(leaseKeeper.lease().run());
  }

  NodeLeaseKeeper leaseKeeper() {
    return leaseKeeper;
  }

  Services services() {
    return services;
  }

  HandoverBarrier barrier() {
    return barrier;
  }

  NodeConnections connections() {
    return connections;
  }

  static String whyUnavailable(Placement store) {
    return "its node "
        + store.owner().node()
        + " does not answer; "
        + (store.isMovable()
            ? "another takes it over in a moment"
            : "its store is in that node's data directory, so start that node");
  }

  private static ServiceDescription describeUnavailable(Placement store) {
    String name = store.serviceName().text();
    return ServiceDescription.notOpen(
            name, store.location().storage(), ServiceDescription.UNAVAILABLE, whyUnavailable(store))
        .on(store.owner().node());
  }

  private NodeList.Entry entryOf(ClusterNode node, ClusterLayout now) {
    NodeList.State answering =
        now.drained().contains(node.id()) ? NodeList.State.DRAINING : NodeList.State.UP;
    return new NodeList.Entry(
        node.id(),
        node.details().url(),
        node.lapsed() ? NodeList.State.SILENT : answering,
        node.details().started(),
        isSelf(node),
        now.servicesOf(node.run()).stream().map(store -> store.serviceName().text()).toList());
  }

  /**
   * Runs a handover if another node should have more services. Calls take turns, since two calls
   * that saw the same counts would give away too many.
   */
  private void balance(BiConsumer<ClusterLayout, ClusterNode> handover) {
    synchronized (balancing) {
      ClusterLayout now = readLatest();
      now.recipientFor(leaseKeeper.lease().run())
          .filter(connections::isReady)
          .ifPresent(other -> handover.accept(now, other));
    }
  }

  private ClusterLayout catchUp() {
    ClusterLayout now = readLatest();
    String run = leaseKeeper.lease().run();
    if (now.stores().stream()
        .anyMatch(store -> store.owner().run().equals(run) && !services.hostsServiceIn(store))) {
      services.catchUp();
    }
    return now;
  }

  private ClusterLayout read() {
    return new ClusterLayout(
        catalog.placements(), Set.copyOf(keyValues.names(DRAINED)), leaseKeeper.nodes());
  }

  private Optional<StoreOwner> nextOwnerOf(Placement orphan, ClusterLayout now) {
    Optional<ClusterNode> self = now.node(leaseKeeper.lease().run());
    Optional<ClusterNode> next;
    if (!orphan.isMovable()) {
      next =
          self.filter(
              node -> node.id().equals(orphan.owner().node()) || catalog.isHere(orphan.location()));
    } else {
      // A drained node is better than none.
      next =
          orphan.service() == null
              ? self
              : now.leastBusy()
                  .filter(node -> isSelf(node) || connections.isReady(node))
                  .or(() -> self);
    }
    return next.map(node -> new StoreOwner(node.run(), node.id(), false));
  }

  private static ClusterNode require(ClusterLayout now, String nodeId) {
    return now.nodes().stream()
        .filter(node -> node.id().equals(nodeId))
        .max(Comparator.comparing(node -> node.details().started()))
        .orElseThrow(
            () ->
                StoreException.notFound(
                    "there is no node "
                        + StoreException.quote(nodeId)
                        + "; GET /nodes lists them"));
  }
}
