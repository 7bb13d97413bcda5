package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.backup.Restore;
import dev.holdfast.internal.engine.backup.Salvage;
import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.Placement;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.OpenStore;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The services of this server. Thread-safe: changes to the catalog take turns, and borrowing waits
 * for none of them.
 */
public final class Services implements AutoCloseable {
  /** The outcome of {@link #create}. */
  public enum Creation {
    CREATED,
    EXISTED
  }

  /** Fills an empty storage, and returns the partition size of the new store. */
  private interface Filler {
    int fill(MovableStorage empty) throws IOException;
  }

  private static final System.Logger LOG = System.getLogger(Services.class.getName());

  private final Catalog catalog;
  private final StoreFactory stores;
  private final InstantSource clock;
  private final OpenServices openServices;
  private volatile boolean closed;

  private Services(Catalog catalog, StoreFactory stores, InstantSource clock) {
    this.catalog = catalog;
    this.stores = stores;
    this.clock = clock;
    this.openServices = new OpenServices(catalog, stores, clock);
  }

  /**
   * Cleans up after a crash, and tries to open every service. If the catalog is out of reach,
   * {@link #doUpkeep} does so later.
   */
  public static Services open(Catalog catalog, StoreFactory stores, InstantSource clock) {
    Services services = new Services(catalog, stores, clock);
    services.openServices.start();
    return services;
  }

  /** Notices that the catalog has gone away or is back. To be called about once a second. */
  public void doUpkeep() {
    if (!closed && !openServices.ping()) {
      tidy();
    }
  }

  /** Returns the services in the order of their names, failed ones included. */
  public List<CatalogEntry> list() {
    checkReady();
    return openServices.entries();
  }

  public CatalogEntry entry(ServiceName name) {
    return find(name).entry();
  }

  /** Whether this server has the service, open or not. */
  public boolean hosts(ServiceName name) {
    return openServices.find(name) != null;
  }

  /** Whether this server has the service that a store belongs to. False for scrap. */
  public boolean hostsServiceIn(Placement store) {
    return store.service() != null && hosts(store.serviceName());
  }

  /** Opens the services that other nodes have given to this one. */
  public synchronized void catchUp() {
    if (!closed) {
      openServices.catchUp();
    }
  }

  /**
   * Closes a service, and gives it away.
   *
   * @param precondition runs while the service's store cannot change, and throws to refuse
   */
  public synchronized void handOver(
      ServiceName name, Supplier<Placement> precondition, Consumer<Placement> assignment) {
    HostedService service = findToChange(name);
    service.checkNotMigrating();
    Placement store = precondition.get();
    changeAndTidy(() -> openServices.handOver(service, () -> assignment.accept(store)));
  }

  public ReadMeter meter() {
    return stores.meter();
  }

  /** The storages that a service can have; the first is the default. */
  public List<String> storages() {
    return stores.kindNames();
  }

  /** Lends each open service to a visitor in turn. A service that fails meanwhile is skipped. */
  public void forEachOpen(Consumer<ServiceUse> visitor) {
    for (HostedService service : openServices.all()) {
      try (ServiceUse use = service.isOpen() ? service.borrow() : null) {
        if (use != null) {
          visitor.accept(use);
        }
      } catch (StoreException e) {
        LOG.log(System.Logger.Level.DEBUG, "a service is left out", e);
      }
    }
  }

  /** Opens a service that was unloaded. */
  public void load(ServiceName name) {
    toggleIf(name, entry -> !entry.loaded());
  }

  /** Closes a service until it is loaded, also across restarts. Its open transactions end. */
  public void unload(ServiceName name) {
    toggleIf(name, CatalogEntry::loaded);
  }

  /** Lends a service's store until the returned use is closed. */
  public ServiceUse borrow(ServiceName name) {
    return find(name).borrow();
  }

  /**
   * Creates a service unless it exists. A null setting takes its default in a new service, and
   * matches any value in an existing service.
   */
  public Creation create(
      ServiceName name, @Nullable String storage, @Nullable Integer partitionSize) {
    StorageKind kind = stores.kindOrDefault(storage);
    int size =
        partitionSize == null
            ? ServiceInfo.DEFAULT_PARTITION_SIZE
            : ServiceInfo.checkPartitionSize(partitionSize);
    checkReady();
    synchronized (this) {
      checkReady();
      HostedService existing = openServices.find(name);
      if (existing != null) {
        checkSettings(existing.entry(), storage, partitionSize);
        return Creation.EXISTED;
      }
      openServices.checkNotPending(name);
      CatalogEntry entry = new CatalogEntry(name, StoreLocation.fresh(kind.name(), name), size);
      try {
        openServices.reserve(entry.location());
        openServices.add(HostedService.of(entry, stores.create(entry), stores, clock));
      } finally {
        tidy();
      }
      return Creation.CREATED;
    }
  }

  /**
   * Creates a service from a backup. The service enters the catalog only when it is complete; until
   * then its name is reserved, and other changes go on.
   *
   * @param heap is told the bytes that each step needs; it may wait or throw
   */
  public void restore(
      ServiceName name, @Nullable String storage, InputStream backup, LongConsumer heap)
      throws IOException {
    createFilled(name, storage, target -> Restore.run(backup, target, heap));
  }

  /** Copies all that is readable of a service into a new one. The old one is closed meanwhile. */
  public SalvageResult salvage(ServiceName name, ServiceName into, @Nullable String storage)
      throws IOException {
    HostedService damaged = findToChange(name);
    List<SalvageResult> saved = new ArrayList<>();
    createFilled(
        into,
        storage,
        target ->
            damaged.readBare(
                bare -> {
                  Salvage salvage = new Salvage(bare, this::checkRunning);
                  saved.add(salvage.into(target));
                  return salvage.partitionSize();
                }));
    return saved.get(0);
  }

  /** Creates a relay unless it exists. As in a restore, it enters the catalog once it is filled. */
  public Creation createRelay(ServiceName name, @Nullable String storage, PeerEndpoint upstream)
      throws IOException {
    if (!hosts(name)) {
      createFilled(name, storage, target -> OpenStore.seedRelay(target, upstream));
      return Creation.CREATED;
    }
    try (ServiceUse use = borrow(name)) {
      checkSettings(use.entry(), storage, null);
      if (use.member().relay().flatMap(Relay::departure).isPresent()) {
        throw new CommitConflictException(
            name + " has left, and waits for its upstream; delete it first, or choose another name",
            List.of());
      }
      if (use.member()
          .relay()
          .filter(relay -> relay.upstreamUrl().equals(upstream.url()))
          .isEmpty()) {
        throw new CommitConflictException(
            name + " exists, and is no relay of that upstream; choose another name", List.of());
      }
      return Creation.EXISTED;
    }
  }

  /**
   * Starts to move a service to another storage, unless it is there.
   *
   * @return completes when the service has moved and its old store is dropped
   */
  public CompletableFuture<?> migrate(ServiceName name, String storage) {
    StorageKind kind = stores.kind(storage);
    checkReady();
    synchronized (this) {
      HostedService service = findToChange(name);
      service.checkNotMigrating();
      service.borrow().close();
      if (service.entry().location().storage().equals(storage)) {
        return CompletableFuture.completedFuture(true);
      }
      StoreLocation target = StoreLocation.fresh(kind.name(), name);
      try {
        openServices.reserve(target);
        return service.migrateTo(target, catalog).start(stores, this::tidy);
      } finally {
        tidy();
      }
    }
  }

  /** The service's running or last migration, if it has had one since the server started. */
  public Optional<MigrationStatus> migration(ServiceName name) {
    return Optional.ofNullable(openServices.find(name))
        .map(HostedService::migration)
        .map(Migration::status);
  }

  /**
   * Deletes a service with all its objects, even if it failed to open or is being migrated.
   *
   * @param precondition runs while the name cannot pass to another service, and throws to refuse
   */
  public void delete(ServiceName name, Runnable precondition) {
    delete(name, precondition, openServices::remove);
  }

  /**
   * Like {@link #delete}, but only if the last commit is the given one. The check runs while no
   * request has the store, so every accepted commit has finished and none can follow.
   */
  public void deleteAt(ServiceName name, long seq, Runnable precondition) {
    delete(
        name,
        precondition,
        service -> {
          boolean unused =
              service.whileUnused(
                  store -> {
                    long last = store.info().seq();
                    if (last != seq) {
                      throw notDeleted(name, "is at seq " + last + ", not " + seq);
                    }
                    openServices.remove(service);
                  });
          if (!unused) {
            throw notDeleted(name, "is in use by other requests, which may yet commit");
          }
        });
  }

  /** Fails with {@link ErrorCode#UNAVAILABLE} once the server has begun to stop. */
  public void checkRunning() {
    if (closed) {
      throw StoreException.unavailable("the server is stopping");
    }
  }

  /** Like {@link #checkRunning}, but also fails while the catalog is out of reach. */
  public void checkReady() {
    checkRunning();
    openServices.checkCertain();
  }

  @Override
  public void close() {
    // The flag is set first, since it ends a salvage that the holder of the lock may wait for.
    closed = true;
    synchronized (this) {
      openServices.close();
    }
  }

  private void delete(ServiceName name, Runnable precondition, Consumer<HostedService> removal) {
    checkReady();
    synchronized (this) {
      HostedService service = findToChange(name);
      precondition.run();
      changeAndTidy(() -> removal.accept(service));
    }
  }

  private void createFilled(ServiceName name, @Nullable String storage, Filler filler)
      throws IOException {
    StoreLocation location = StoreLocation.fresh(stores.kindOrDefault(storage).name(), name);
    checkReady();
    try {
      MovableStorage target = beginPending(name, location);
      CatalogEntry entry = new CatalogEntry(name, location, filler.fill(target));
      checkRunning();
      HostedService service =
          HostedService.of(entry, OpenStore.on(target, entry).caughtUp(), stores, clock);
      synchronized (this) {
        if (closed) {
          service.close();
        }
        checkRunning();
        openServices.add(service);
      }
    } finally {
      synchronized (this) {
        openServices.endPending(name, location);
        tidy();
      }
    }
  }

  private synchronized MovableStorage beginPending(ServiceName name, StoreLocation location) {
    checkReady();
    if (openServices.find(name) != null || catalog.lists(name)) {
      throw new CommitConflictException(
          name + " exists; restore under another name, or delete it first", List.of());
    }
    return openServices.beginPending(name, location);
  }

  private synchronized void toggleIf(ServiceName name, Predicate<CatalogEntry> due) {
    HostedService service = findToChange(name);
    if (due.test(service.entry())) {
      service.checkNotMigrating();
      changeAndTidy(() -> openServices.toggle(service));
    }
  }

  private void changeAndTidy(Runnable change) {
    try {
      change.run();
    } finally {
      tidy();
    }
  }

  private synchronized void tidy() {
    if (!closed) {
      openServices.tidy();
    }
  }

  private HostedService findToChange(ServiceName name) {
    checkReady();
    HostedService service = find(name);
    service.checkNotSalvaged();
    return service;
  }

  private HostedService find(ServiceName name) {
    checkRunning();
    return openServices.require(name);
  }

  private static void checkSettings(
      CatalogEntry entry, @Nullable String storage, @Nullable Integer partitionSize) {
    if ((storage != null && !storage.equals(entry.location().storage()))
        || (partitionSize != null && partitionSize != entry.partitionSize())) {
      throw new CommitConflictException(
          "%s exists with storage %s and partitionSize %d; give those settings, or choose another name"
              .formatted(
                  entry.name(),
                  StoreException.quote(entry.location().storage()),
                  entry.partitionSize()),
          List.of());
    }
  }

  private static CommitConflictException notDeleted(ServiceName name, String why) {
    return new CommitConflictException(
        name + " " + why + ", so it was not deleted; look at it again", List.of());
  }
}
