package dev.holdfast.internal.server.node;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.relational.NodeTable;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Renews this node's lease, and removes the lapsed leases of other nodes. Thread-safe. */
public final class NodeLeaseKeeper {
  public static final Duration USUAL_LEASE = Duration.ofSeconds(8);

  /** A lease must outlast the five seconds for which a paused node can keep a database lock. */
  public static final Duration SHORTEST_LEASE = Duration.ofSeconds(6);

  private static final System.Logger LOG = System.getLogger(NodeLeaseKeeper.class.getName());
  private static final MessageCodec<NodeDetails> DETAILS = MessageCodec.of(NodeDetails.class);

  private final Supplier<RelationalDatabase> database;
  private final NodeDetails details;
  private final Duration length;
  private final Supplier<Lease.Moment> clock;
  private volatile @Nullable Lease lease;

  // Guarded by this.
  private Lease.@Nullable Moment lastTrouble;
  private boolean left;

  public NodeLeaseKeeper(
      Supplier<RelationalDatabase> database,
      NodeDetails details,
      Duration length,
      Supplier<Lease.Moment> clock) {
    this.database = database;
    this.details = details;
    this.length = length;
    this.clock = clock;
  }

  public NodeDetails card() {
    return details;
  }

  public Duration leaseLength() {
    return length;
  }

  /** Returns the latest lease, which may be over. */
  public Lease lease() {
    Lease current = lease;
    if (current == null) {
      throw StorageException.unavailable(
          "this node has not yet joined the others on its database", null);
    }
    return current;
  }

  /** Starts a new run. No store of an earlier run may still be open. */
  public synchronized void join() {
    if (left) {
      throw StorageException.unavailable("the server is stopping", null);
    }
    NodeTable table = database.get().nodes();
    nodes().stream()
        .filter(node -> details.succeeds(node.details()))
        .forEach(node -> table.remove(node.run()));
    Lease fresh = new Lease(length, clock);
    table.join(fresh.run(), length, Encoding.JSON.toBytes(DETAILS, details));
    lease = fresh;
  }

  /** Renews the lease. To be called about once a second, on a thread that nothing can hold up. */
  public synchronized void beat() {
    Lease current = lease;
    if (current == null || current.isOver()) {
      return;
    }
    Lease.Moment sent = clock.get();
    Lease.Moment troubleBefore = current.holds() ? lastTrouble : sent;
    lastTrouble = sent;
    if (!database.get().nodes().renew(current.run(), length)) {
      LOG.log(
          System.Logger.Level.WARNING,
          details + " was silent for too long, and has lost its services; it joins again");
      current.end();
      return;
    }
    current.renewAsOf(sent);
    lastTrouble = troubleBefore;
    // After an outage all leases have lapsed, and the others need a moment to renew theirs.
    if (troubleBefore == null || sent.since(troubleBefore).compareTo(length.dividedBy(2)) >= 0) {
      removeLapsed();
    }
  }

  /** Reads the runs that have a lease. */
  public List<ClusterNode> nodes() {
    return database.get().nodes().list().stream()
        .map(row -> new ClusterNode(row.run(), detailsIn(row), row.lapsed()))
        .toList();
  }

  /** Lets other nodes have this node's services at once. The services must be closed. */
  public synchronized void leave() {
    left = true;
    Lease current = lease;
    if (current != null && !current.isOver()) {
      current.end();
      try {
        database.get().nodes().remove(current.run());
      } catch (StoreException e) {
        LOG.log(
            System.Logger.Level.WARNING,
            "the other nodes must wait for this one's lease: " + e.getMessage());
      }
    }
  }

  private void removeLapsed() {
    for (ClusterNode node : nodes()) {
      if (node.lapsed() && database.get().nodes().removeIfLapsed(node.run())) {
        LOG.log(
            System.Logger.Level.WARNING,
            node.details() + " has stopped renewing its lease, and loses its services");
      }
    }
  }

  private static NodeDetails detailsIn(NodeTable.Row row) {
    try {
      return Encoding.JSON.readAnswer(DETAILS, new ByteArrayInputStream(row.content()));
    } catch (IOException | StoreException e) {
      throw StorageException.corrupt(
          "the row of run "
              + row.run()
              + " in holdfast_node is damaged; stop that node, and delete the row",
          null);
    }
  }
}
