package dev.holdfast.internal.server.catalog;

import dev.holdfast.store.ConflictException;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.ServiceInfo;
import dev.holdfast.store.StoreException;
import java.lang.System.Logger.Level;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The services of this server. Thread-safe: creating and deleting take turns, and borrowing waits
 * for neither.
 */
public final class Services implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Services.class.getName());

  /** What {@link #create} found. */
  public enum Creation {
    CREATED,
    EXISTED
  }

  private final Catalog catalog;
  private final Stores stores;
  private final InstantSource clock;
  private final Map<ServiceName, HostedService> hosted = new ConcurrentHashMap<>();
  private volatile boolean closed;

  private Services(Catalog catalog, Stores stores, InstantSource clock) {
    this.catalog = catalog;
    this.stores = stores;
    this.clock = clock;
  }

  /** Clears away what a crash left half done, and tries to open every service. */
  public static Services open(Catalog catalog, Stores stores, InstantSource clock) {
    Services services = new Services(catalog, stores, clock);
    services.destroyScrap();
    services.reportStrays();
    for (CatalogEntry entry : catalog.services()) {
      services.hosted.put(entry.name(), HostedService.open(entry, stores, clock));
    }
    return services;
  }

  /** In the order of their names, failed ones included. */
  public List<CatalogEntry> list() {
    checkRunning();
    return hosted.values().stream()
        .map(HostedService::entry)
        .sorted(Comparator.comparing(entry -> entry.name().text()))
        .toList();
  }

  /** Lends a service's store until the loan is closed. */
  public Loan borrow(ServiceName name) {
    return find(name).borrow();
  }

  /**
   * Makes a service unless it exists. A setting that is null takes its default in a new service,
   * and agrees with whatever an existing one has.
   */
  public synchronized Creation create(
      ServiceName name, @Nullable String storage, @Nullable Integer partitionSize) {
    checkRunning();
    StorageKind kind = storage == null ? stores.defaultKind() : stores.kind(storage);
    int size =
        partitionSize == null
            ? ServiceInfo.DEFAULT_PARTITION_SIZE
            : ServiceInfo.checkPartitionSize(partitionSize);
    HostedService existing = hosted.get(name);
    if (existing != null) {
      CatalogEntry entry = existing.entry();
      if ((storage != null && !storage.equals(entry.location().storage()))
          || (partitionSize != null && size != entry.partitionSize())) {
        throw new ConflictException(
            name
                + " exists with storage "
                + StoreException.quote(entry.location().storage())
                + " and partitionSize "
                + entry.partitionSize()
                + "; give those settings, or choose another name",
            List.of());
      }
      return Creation.EXISTED;
    }
    CatalogEntry entry = new CatalogEntry(name, StoreLocation.fresh(kind.name(), name), size);
    try {
      catalog.reserve(entry.location());
      host(HostedService.create(entry, stores, clock));
    } finally {
      destroyScrap();
    }
    return Creation.CREATED;
  }

  /**
   * Deletes a service with all its objects, also one that failed to open.
   *
   * @param precondition runs while the name cannot pass to another service; it throws to refuse
   */
  public synchronized void delete(ServiceName name, Runnable precondition) {
    HostedService service = find(name);
    precondition.run();
    try {
      remove(service);
    } finally {
      destroyScrap();
    }
  }

  /**
   * As {@link #delete}, but only if the last commit is the given one. That is decided while no
   * request has the store, so every accepted commit has finished and none can follow.
   */
  public synchronized void deleteAt(ServiceName name, long seq, Runnable precondition) {
    HostedService service = find(name);
    precondition.run();
    try {
      boolean unused =
          service.whileUnused(
              store -> {
                long last = store.info().seq();
                if (last != seq) {
                  throw kept(name, "is at seq " + last + ", not " + seq);
                }
                remove(service);
              });
      if (!unused) {
        throw kept(name, "is in use by other requests, which may yet commit");
      }
    } finally {
      destroyScrap();
    }
  }

  /** Fails with {@link ErrorCode#UNAVAILABLE} once the server has begun to stop. */
  public void checkRunning() {
    if (closed) {
      throw new StoreException(ErrorCode.UNAVAILABLE, "the server is stopping");
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    hosted.values().forEach(HostedService::close);
  }

  private HostedService find(ServiceName name) {
    checkRunning();
    HostedService service = hosted.get(name);
    if (service == null) {
      throw new StoreException(
          ErrorCode.NOT_FOUND,
          "there is no " + name + "; PUT /services/" + name.text() + " creates it");
    }
    return service;
  }

  private void host(HostedService service) {
    try {
      catalog.add(service.entry());
    } catch (RuntimeException e) {
      // The entry may be there but not synced, so it must not take commits. Withdraw it.
      service.close();
      catalog.remove(service.entry());
      throw e;
    }
    hosted.put(service.entry().name(), service);
  }

  private void remove(HostedService service) {
    try {
      catalog.remove(service.entry());
    } finally {
      // Also after a failure: a store that the next start may destroy must take no more commits.
      if (!isCatalogued(service)) {
        hosted.remove(service.entry().name());
        service.close();
      }
    }
  }

  private static ConflictException kept(ServiceName name, String why) {
    return new ConflictException(
        name + " " + why + ", so it was not deleted; look at it again", List.of());
  }

  private boolean isCatalogued(HostedService service) {
    try {
      return catalog.services().contains(service.entry());
    } catch (StoreException e) {
      LOG.log(
          Level.WARNING,
          "closing " + service.entry().name() + " until the next start: " + e.getMessage());
      service.close();
      return true;
    }
  }

  // What fails here stays in the catalog, and is tried again at the next create, delete or start.
  private void destroyScrap() {
    for (StoreLocation location : catalog.scrap()) {
      try {
        // Writing it again makes sure that the verdict is synced before it is carried out.
        catalog.reserve(location);
        stores.destroy(location);
        catalog.forget(location);
      } catch (StoreException e) {
        LOG.log(
            Level.WARNING,
            "the unused store " + location.key() + " stays for now: " + e.getMessage());
      }
    }
  }

  private void reportStrays() {
    Set<StoreLocation> known = new HashSet<>(catalog.scrap());
    catalog.services().forEach(entry -> known.add(entry.location()));
    for (StoreLocation location : stores.found()) {
      if (!known.contains(location)) {
        LOG.log(
            Level.WARNING,
            "the "
                + location.storage()
                + " store "
                + location.key()
                + " is not in the catalog; it is left as it is");
      }
    }
  }
}
