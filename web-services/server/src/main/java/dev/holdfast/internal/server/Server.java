package dev.holdfast.internal.server;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Authenticator;
import dev.holdfast.internal.server.access.Secret;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.internal.server.hosting.DepartedRelays;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.hosting.StorageSetup;
import dev.holdfast.internal.server.http.Origins;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.server.node.Lease;
import dev.holdfast.internal.server.node.NodeDetails;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.server.peer.FederationJobs;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One running server without its HTTP layer: the locked data directory and its contents. */
final class Server implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Server.class.getName());

  // The parts that Lifecycle offers for injection.
  final Services services;
  final DiskReserve reserve;
  final Origins origins;
  final Tokens tokens;
  final Authenticator authenticator;
  final AuditLog audit;
  final Metrics metrics;
  final Optional<Cluster> cluster;

  private final DirectoryLock lock;
  private final StorageSetup storages;
  private final BackgroundJobs jobs = new BackgroundJobs();
  private final FederationJobs federationJobs = new FederationJobs();

  private Server(DirectoryLock lock, Settings settings, StorageSetup storages) throws IOException {
    InstantSource clock = InstantSource.system();
    this.lock = lock;
    this.storages = storages;
    reserve = storages.reserve();
    origins = settings.origins();
    Secret adminToken = AdminToken.load(settings);
    tokens = new Tokens(adminToken, storages.keyValues(), clock);
    authenticator = new Authenticator(tokens, storages.keyValues(), clock);
    audit = new AuditLog(storages.keyValues(), clock);
    // Lease renewal starts first, since opening the services may take longer than the lease.
    storages
        .shared()
        .ifPresent(
            catalog -> jobs.every(Duration.ofSeconds(1), "lease", catalog.leaseKeeper()::beat));
    try {
      services = storages.openServices();
    } catch (RuntimeException e) {
      jobs.close();
      throw e;
    }
    cluster =
        storages.shared().map(catalog -> new Cluster(catalog, services, storages.keyValues()));
    cluster.ifPresent(
        joined -> startClusterJob(joined, settings.adminToken().isPresent() ? null : adminToken));
    metrics = new Metrics(services, clock);
    jobs.nowAndEvery(Duration.ofSeconds(1), "reserve", reserve::isSpent);
    jobs.every(Duration.ofSeconds(1), "catalog", services::doUpkeep);
    jobs.every(Duration.ofSeconds(1), "tokens", tokens::endWaitsOfFormerCallers);
    jobs.every(
        Duration.ofSeconds(1),
        "peers",
        () -> services.forEachOpen(use -> federationJobs.startTurn(use.member())));
    jobs.every(Duration.ofSeconds(1), "relays", new DepartedRelays(services)::deleteAll);
    jobs.every(Duration.ofSeconds(5), "metrics", metrics::sample);
    jobs.every(Duration.ofMinutes(1), "refusals", audit::endRound);
    jobs.every(Duration.ofMinutes(10), "audit", audit::prune);
  }

  /**
   * Returns when every service is open or has failed, or the database has proved unreachable.
   *
   * @throws StartException without a cause, so that its message ends any report of the failure
   */
  static Server start(Settings settings) {
    Path data = settings.data();
    try {
      DurableFiles.createDirectories(data);
      DirectoryLock lock = DirectoryLock.acquire(data);
      try {
        // The catalog comes first: a directory in a newer format must stay as it is.
        StorageSetup storages = storagesOf(settings);
        try {
          return new Server(lock, settings, storages);
        } catch (IOException | RuntimeException e) {
          storages.close();
          throw e;
        }
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new StartException(
          "cannot use the data directory " + data + ": " + DurableFiles.describe(e));
    } catch (StoreException e) {
      throw new StartException(e.getMessage());
    }
  }

  /** Closes the services, and lets other nodes have them. */
  void stopServing() {
    services.close();
    cluster.ifPresent(Cluster::leave);
  }

  @Override
  public void close() {
    jobs.close();
    try (lock;
        storages;
        metrics;
        federationJobs) {
      stopServing();
    } catch (IOException e) {
      LOG.log(Level.WARNING, "cannot release the data directory: " + DurableFiles.describe(e));
    }
  }

  /** Starts the cluster's job, which also shares a generated admin token with the other nodes. */
  private void startClusterJob(Cluster joined, @Nullable Secret generated) {
    AtomicBoolean shared = new AtomicBoolean();
    jobs.nowAndEvery(
        Duration.ofSeconds(1),
        "cluster",
        () -> {
          services.checkReady();
          if (!shared.get()) {
            tokens.share(joined.nodeId(), generated);
            shared.set(true);
          }
          joined.doUpkeep();
        });
  }

  private static StorageSetup storagesOf(Settings settings) throws IOException {
    Optional<Supplier<RelationalDatabase>> connector = DatabaseSetting.of(settings);
    if (connector.isEmpty()) {
      return StorageSetup.local(settings.data());
    }
    NodeDetails details = NodeIdentity.load(settings);
    Duration lease = settings.lease();
    return StorageSetup.withDatabase(
        settings.data(),
        connector.get(),
        database -> new NodeLeaseKeeper(database, details, lease, Lease.Moment::now));
  }
}
