package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.message.NodeList;
import dev.holdfast.internal.protocol.message.Role;
import dev.holdfast.internal.protocol.message.ServiceDescription;
import dev.holdfast.internal.server.access.Call;
import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.Keeper;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.ServiceName;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.node.Node;
import dev.holdfast.internal.server.node.Presence;
import dev.holdfast.internal.server.shelf.Shelf;
import dev.holdfast.store.CollectorStatus;
import dev.holdfast.store.ConflictException;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.ObjectStore;
import dev.holdfast.store.StoreException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Decides which node serves each service. There is no leader: any node may give a new keeper to a
 * store whose keeper's lease is gone, and only a service's own node may hand it over. Thread-safe.
 */
public final class Cluster {
  private static final String DRAINED = "drained-nodes";
  private static final Duration ORDERED_PATIENCE = Duration.ofSeconds(2);
  private static final Duration IDLE_PATIENCE = Duration.ofMillis(50);

  private final DatabaseCatalog catalog;
  private final Presence presence;
  private final Services services;
  private final Shelf shelf;
  private final Passes passes = new Passes();
  private final Links links = new Links();
  private volatile Layout layout = Layout.UNKNOWN;

  /** Guarded by this. */
  private long lookedAtNanos = System.nanoTime();

  public Cluster(DatabaseCatalog catalog, Services services, Shelf shelf) {
    this.catalog = catalog;
    this.presence = catalog.presence();
    this.services = services;
    this.shelf = shelf;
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
    returnSeized(now, run);
    now.reliefFor(run).filter(links::isReady).ifPresent(other -> relieve(now, run, other));
  }

  /** Returns when this node has every service that it was given before the call. */
  public void openAssigned() {
    catchUp();
  }

  /** Hands a service that was just made to another node, if that has fewer. */
  public void spread(ServiceName name) {
    try {
      look()
          .reliefFor(presence.lease().run())
          .filter(links::isReady)
          .filter(other -> catalog.lastKnown(name).filter(Placement::isMovable).isPresent())
          .ifPresent(other -> handOver(name, other, Reason.BALANCE));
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
    if (!target.run().equals(presence.lease().run())) {
      handOver(name, target, Reason.ORDER);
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
            .map(
                node ->
                    new NodeList.Entry(
                        node.id(),
                        node.card().url(),
                        node.lapsed()
                            ? NodeList.State.SILENT
                            : now.drained().contains(node.id())
                                ? NodeList.State.DRAINING
                                : NodeList.State.UP,
                        node.card().started(),
                        isSelf(node),
                        now.servicesOf(node.run()).stream()
                            .map(store -> nameOf(store).text())
                            .toList()))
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
          && !isHosted(store)
          && call.caller().may(Role.READER, nameOf(store).text())) {
        String name = nameOf(store).text();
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

  private Layout catchUp() {
    Layout now = look();
    String run = presence.lease().run();
    if (now.stores().stream()
        .anyMatch(store -> store.keeper().run().equals(run) && !isHosted(store))) {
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

  /** Undoes a {@link #seize} whose deletion failed, once the store's own node is back. */
  private void returnSeized(Layout now, String run) {
    for (Placement store : now.servicesOf(run)) {
      if (!store.isMovable() && isHosted(store) && !store.keeper().node().equals(nodeId())) {
        now.nodes().stream()
            .filter(node -> node.id().equals(store.keeper().node()))
            .findAny()
            .ifPresent(
                home ->
                    services.handOver(
                        nameOf(store),
                        () -> store,
                        same -> catalog.assign(same, new Keeper(home.run(), home.id(), false))));
      }
    }
  }

  private enum Reason {
    /** It must not disturb a client. */
    BALANCE,
    DRAIN,
    ORDER
  }

  private void relieve(Layout now, String run, Node other) {
    boolean draining = now.drained().contains(nodeId());
    List<ServiceName> candidates =
        now.servicesOf(run).stream()
            .filter(
                store ->
                    store.isMovable() && isHosted(store) && (draining || !store.keeper().chosen()))
            .map(Cluster::nameOf)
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

  private void handOver(ServiceName name, Node target, Reason reason) {
    passes.holdingBack(
        name,
        reason == Reason.BALANCE ? IDLE_PATIENCE : ORDERED_PATIENCE,
        alone -> {
          if (reason != Reason.BALANCE || (alone && isIdle(name))) {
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

  private boolean isHosted(Placement store) {
    return store.service() != null && services.hosts(nameOf(store));
  }

  private static ServiceName nameOf(Placement store) {
    return Objects.requireNonNull(store.service()).name();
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
