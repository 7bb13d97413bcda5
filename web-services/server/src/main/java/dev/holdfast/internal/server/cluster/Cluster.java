package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.message.NodeList;
import dev.holdfast.internal.protocol.message.Role;
import dev.holdfast.internal.protocol.message.ServiceDescription;
import dev.holdfast.internal.server.access.Call;
import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.Keeper;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.ServiceName;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.node.Node;
import dev.holdfast.internal.server.node.Presence;
import dev.holdfast.internal.server.shelf.Shelf;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * Decides which node serves each service. There is no leader: any node may give a new keeper to a
 * store whose keeper's lease is gone, and only a service's own node may hand it over. Thread-safe.
 */
public final class Cluster {
  private static final String DRAINED = "drained-nodes";

  private final DatabaseCatalog catalog;
  private final Presence presence;
  private final Services services;
  private final Shelf shelf;
  private final Passes passes = new Passes();
  private final Links links = new Links();
  private final Handovers handovers;
  private final Object balancing = new Object();
  private volatile Layout layout = Layout.UNKNOWN;

  /** Guarded by this. */
  private long lookedAtNanos = System.nanoTime();

  public Cluster(DatabaseCatalog catalog, Services services, Shelf shelf) {
    this.catalog = catalog;
    this.presence = catalog.presence();
    this.services = services;
    this.shelf = shelf;
    this.handovers = new Handovers(catalog, services, passes);
  }

  public String nodeId() {
    return presence.card().id();
  }

  /**
   * Opens what this node has been given, and gives away one service that it should not have. To be
   * called every second.
   */
  public void tend() {
    Layout now = catchUp();
    String run = presence.lease().run();
    passes.keepOnly(services::hosts);
    handovers.returnSeized(now, run);
    if (now.reliefFor(run).isPresent()) {
      balance((latest, other) -> handovers.relieve(latest, run, other));
    }
  }

  /** Returns when this node has every service that it was given before the call. */
  public void openAssigned() {
    catchUp();
  }

  /** Hands a service that was just made to another node, if that has fewer. */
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
    Layout now = look();
    Node target = require(now, nodeId);
    if (!now.takesServices(target) || !(isSelf(target) || links.isReady(target))) {
      throw new ConflictException(
          target.card()
              + " is drained, or does not answer at the address that it advertises; choose another",
          List.of());
    }
    if (!isSelf(target)) {
      handovers.handOver(name, target, Handovers.Reason.ORDER);
    }
  }

  /** Has a node give away its services and take no more, until it is resumed. It still forwards. */
  public void drain(String nodeId) {
    Layout now = look();
    Node node = require(now, nodeId);
    if (now.nodes().stream().noneMatch(other -> !other.equals(node) && now.takesServices(other))) {
      throw new ConflictException(
          "no other node could take the services of " + node.card() + "; start or resume one first",
          List.of());
    }
    shelf.put(DRAINED, node.id(), "{}".getBytes(StandardCharsets.UTF_8));
  }

  public void resume(String nodeId) {
    shelf.remove(DRAINED, require(look(), nodeId).id());
  }

  public NodeList describe() {
    Layout now = look();
    return new NodeList(
        now.nodes().stream()
            .sorted(Comparator.comparing(Node::id))
            .map(node -> entryOf(node, now))
            .toList());
  }

  /**
   * What the other nodes say of the services that a caller may read, and why the rest are
   * unavailable.
   */
  public List<ServiceDescription> describeOthers(Call call) {
    Layout now = look();
    Map<String, Map<String, ServiceDescription>> byRun = new HashMap<>();
    List<ServiceDescription> all = new ArrayList<>();
    for (Placement store : now.stores()) {
      if (store.service() != null
          && !services.hostsServiceIn(store)
          && call.caller().may(Role.READER, store.serviceName().text())) {
        String name = store.serviceName().text();
        ServiceDescription told =
            byRun
                .computeIfAbsent(
                    store.keeper().run(),
                    run -> now.node(run).map(node -> links.servicesOn(node, call)).orElse(Map.of()))
                .get(name);
        all.add(
            told != null
                ? told
                : ServiceDescription.notOpen(
                        name,
                        store.location().storage(),
                        ServiceDescription.UNAVAILABLE,
                        whyUnavailable(store))
                    .on(store.keeper().node()));
      }
    }
    return all;
  }

  /** To be called when this node's services are closed. */
  public void leave() {
    presence.leave();
    links.keepOnly(run -> false);
  }

  /** As it is now: read after this call began. It gives orphans new keepers first. */
  Layout look() {
    long asked = System.nanoTime();
    synchronized (this) {
      if (lookedAtNanos - asked <= 0) {
        long began = System.nanoTime();
        Layout now = read();
        for (Placement orphan : now.orphans()) {
          Optional<Keeper> heir = heirOf(orphan, now);
          if (heir.isPresent()) {
            catalog.assign(orphan, heir.get());
            now = read();
          }
        }
        layout = now;
        lookedAtNanos = began;
        links.keepOnly(run -> layout.node(run).isPresent());
      }
      return layout;
    }
  }

  Optional<Placement> lastKnown(ServiceName name) {
    return catalog.lastKnown(name);
  }

  Layout lastLayout() {
    return layout;
  }

  /** Takes a service whose store is on a node that is gone, so that it can be deleted. */
  void seize(Placement orphan) {
    catalog.assign(orphan, new Keeper(presence.lease().run(), orphan.keeper().node(), false));
  }

  Stay keep(ServiceName name) {
    return handovers.keep(name);
  }

  boolean isSelf(Node node) {
    return node.run().equals(presence.lease().run());
  }

  Presence presence() {
    return presence;
  }

  Services services() {
    return services;
  }

  Passes passes() {
    return passes;
  }

  Links links() {
    return links;
  }

  static String whyUnavailable(Placement store) {
    return "its node "
        + store.keeper().node()
        + " does not answer; "
        + (store.isMovable()
            ? "another takes it over in a moment"
            : "its store is in that node's data directory, so start that node");
  }

  private NodeList.Entry entryOf(Node node, Layout now) {
    NodeList.State answering =
        now.drained().contains(node.id()) ? NodeList.State.DRAINING : NodeList.State.UP;
    return new NodeList.Entry(
        node.id(),
        node.card().url(),
        node.lapsed() ? NodeList.State.SILENT : answering,
        node.card().started(),
        isSelf(node),
        now.servicesOf(node.run()).stream().map(store -> store.serviceName().text()).toList());
  }

  /**
   * Runs a handover if another node should have more. One at a time, since two that saw the same
   * counts would give away too many.
   */
  private void balance(BiConsumer<Layout, Node> handover) {
    synchronized (balancing) {
      Layout now = look();
      now.reliefFor(presence.lease().run())
          .filter(links::isReady)
          .ifPresent(other -> handover.accept(now, other));
    }
  }

  private Layout catchUp() {
    Layout now = look();
    String run = presence.lease().run();
    if (now.stores().stream()
        .anyMatch(store -> store.keeper().run().equals(run) && !services.hostsServiceIn(store))) {
      services.catchUp();
    }
    return now;
  }

  private Layout read() {
    return new Layout(catalog.placements(), Set.copyOf(shelf.names(DRAINED)), presence.nodes());
  }

  private Optional<Keeper> heirOf(Placement orphan, Layout now) {
    Optional<Node> self = now.node(presence.lease().run());
    Optional<Node> heir;
    if (!orphan.isMovable()) {
      heir =
          self.filter(
              node ->
                  node.id().equals(orphan.keeper().node()) || catalog.isHere(orphan.location()));
    } else {
      // A drained node is better than none.
      heir =
          orphan.service() == null
              ? self
              : now.leastBusy().filter(node -> isSelf(node) || links.isReady(node)).or(() -> self);
    }
    return heir.map(node -> new Keeper(node.run(), node.id(), false));
  }

  private static Node require(Layout now, String nodeId) {
    return now.nodes().stream()
        .filter(node -> node.id().equals(nodeId))
        .max(Comparator.comparing(node -> node.card().started()))
        .orElseThrow(
            () ->
                new StoreException(
                    ErrorCode.NOT_FOUND,
                    "there is no node "
                        + StoreException.quote(nodeId)
                        + "; GET /nodes lists them"));
  }
}
