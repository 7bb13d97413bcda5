package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.TakenOverException;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.System.Logger.Level;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the open services in step with the catalog. After a change to the catalog has failed, or
 * while it is out of reach, the catalog is <em>in doubt</em>: open services go on, and the catalog
 * is read anew before anything else is decided.
 *
 * <p>Any thread may look services up and ping. All else runs under the lock of {@link Services}.
 */
final class OpenServices {
  private static final System.Logger LOG = System.getLogger(OpenServices.class.getName());

  /** A store that a restore, a salvage or a new relay is filling. */
  private record PendingStore(StoreLocation location, MovableStorage storage) {}

  private final Catalog catalog;
  private final StoreFactory stores;
  private final InstantSource clock;
  private final Map<ServiceName, HostedService> hosted = new ConcurrentHashMap<>();
  private final Map<ServiceName, PendingStore> pending = new HashMap<>();
  private volatile @Nullable StoreException doubt =
      StoreException.unavailable("it has not been read yet");
  private @Nullable String reported;
  private boolean straysReported;

  OpenServices(Catalog catalog, StoreFactory stores, InstantSource clock) {
    this.catalog = catalog;
    this.stores = stores;
    this.clock = clock;
  }

  /** Opens the services. Fails only for trouble that will not pass by itself. */
  void start() {
    try {
      resync();
    } catch (StoreException e) {
      if (e.code() != ErrorCode.UNAVAILABLE && e.code() != ErrorCode.STORAGE_FULL) {
        close();
        throw e;
      }
      report(e);
    }
  }

  @Nullable HostedService find(ServiceName name) {
    return hosted.get(name);
  }

  HostedService require(ServiceName name) {
    // The doubt is read first, since it ends only when every service is hosted.
    StoreException before = doubt;
    HostedService service = hosted.get(name);
    if (service == null) {
      check(before);
      checkCertain();
      if (catalog.lists(name)) {
        throw StoreException.unavailable(name + " has moved to another node; try again");
      }
      throw catalog
          .departureOf(name)
          .<StoreException>map(departure -> departure.refusal(name.text()))
          .orElseGet(
              () ->
                  StoreException.notFound(
                      "there is no " + name + "; PUT /services/" + name.text() + " creates it"));
    }
    return service;
  }

  List<CatalogEntry> entries() {
    return hosted.values().stream()
        .map(HostedService::entry)
        .sorted(Comparator.comparing(entry -> entry.name().text()))
        .toList();
  }

  void checkCertain() {
    check(doubt);
  }

  /** Returns false if the catalog is in doubt, or if another node has taken a store over. */
  boolean ping() {
    if (doubt == null) {
      try {
        catalog.ping();
      } catch (StoreException e) {
        doubt = e;
      }
    }
    return doubt == null && hosted.values().stream().noneMatch(HostedService::isSuperseded);
  }

  void reserve(StoreLocation location) {
    change(() -> catalog.reserve(location));
  }

  void add(HostedService service) {
    ServiceName name = service.entry().name();
    pending.remove(name);
    try {
      change(() -> catalog.add(service.entry()));
    } catch (RuntimeException e) {
      // The service must take no commit until the catalog has told whether it exists.
      service.close();
      throw e;
    }
    hosted.put(name, service);
  }

  void remove(HostedService service) {
    service.stopMigration();
    try {
      change(
          () ->
              service
                  .departure()
                  .ifPresentOrElse(
                      departure -> catalog.removeRelay(service.entry(), departure),
                      () -> catalog.remove(service.entry())));
    } catch (RuntimeException e) {
      tidy();
      if (doubt != null) {
        // A store that may be scrap by now must take no more commits.
        service.close();
      }
      throw e;
    }
    hosted.remove(service.entry().name());
    service.close();
  }

  /** Loads a service that is unloaded, or the other way round. */
  void toggle(HostedService service) {
    CatalogEntry next = service.entry().toggled();
    service.close();
    change(() -> catalog.update(next));
    hosted.put(next.name(), HostedService.open(next, stores, clock));
  }

  List<HostedService> all() {
    return List.copyOf(hosted.values());
  }

  void checkNotPending(ServiceName name) {
    if (pending.containsKey(name)) {
      throw new CommitConflictException(
          name + " is being restored; wait for that, or choose another name", List.of());
    }
  }

  /** Reserves a name, and creates an empty store that stays scrap until its service is added. */
  MovableStorage beginPending(ServiceName name, StoreLocation location) {
    checkNotPending(name);
    reserve(location);
    MovableStorage storage = new MovableStorage(stores.createEmpty(location));
    pending.put(name, new PendingStore(location, storage));
    return storage;
  }

  /** Gives up the pending store at this location, if it is still pending. */
  void endPending(ServiceName name, StoreLocation location) {
    PendingStore store = pending.get(name);
    if (store != null && store.location().equals(location)) {
      pending.remove(name);
      abandon(store);
    }
  }

  /** Tries to end any doubt, and destroys the scrap that nothing uses. */
  void tidy() {
    try {
      if (doubt != null || hosted.values().stream().anyMatch(HostedService::needsReopening)) {
        resync();
      } else {
        OrphanedStores.destroy(catalog, stores, this::isInUse);
      }
    } catch (StoreException e) {
      report(e);
    }
  }

  /** Opens the services that other nodes have given to this one. */
  void catchUp() {
    try {
      if (doubt == null) {
        matchCatalog();
      }
    } catch (StoreException e) {
      report(e);
    }
  }

  /** Closes a service, and then has it assigned to another node. */
  void handOver(HostedService service, Runnable assignment) {
    service.close();
    change(assignment);
    hosted.remove(service.entry().name());
  }

  void close() {
    hosted.values().forEach(HostedService::close);
    pending.values().forEach(OpenServices::abandon);
  }

  /** Settles the catalog, opens and closes services to match it, and ends the doubt. */
  private void resync() {
    if (doubt == null) {
      doubt = StoreException.unavailable("it is being read");
    }
    catalog.settle();
    matchCatalog();
    doubt = null;
    if (reported != null) {
      reported = null;
      LOG.log(Level.INFO, "the catalog is available again");
    }
  }

  private void matchCatalog() {
    List<CatalogEntry> listed = catalog.services();
    Set<ServiceName> names = listed.stream().map(CatalogEntry::name).collect(Collectors.toSet());
    for (HostedService service : List.copyOf(hosted.values())) {
      if (!names.contains(service.entry().name()) || service.needsReopening()) {
        hosted.remove(service.entry().name());
        service.close();
      }
    }
    if (!straysReported) {
      OrphanedStores.reportStrays(catalog, stores);
      straysReported = true;
    }
    for (CatalogEntry entry : listed) {
      if (!hosted.containsKey(entry.name())) {
        hosted.put(entry.name(), HostedService.open(entry, stores, clock));
      }
    }
    OrphanedStores.destroy(catalog, stores, this::isInUse);
  }

  private boolean isInUse(StoreLocation location) {
    return hosted.values().stream().anyMatch(service -> service.uses(location))
        || pending.values().stream().anyMatch(store -> store.location().equals(location));
  }

  private void change(Runnable change) {
    try {
      change.run();
    } catch (RuntimeException e) {
      doubt =
          e instanceof StoreException known
              ? known
              : new StoreException(ErrorCode.INTERNAL, "a change to it failed", e);
      throw e;
    }
  }

  private void report(StoreException trouble) {
    doubt = trouble;
    if (trouble instanceof TakenOverException) {
      // Even a service that comes back must be opened anew: others may have changed it.
      close();
      hosted.clear();
      pending.clear();
      catalog.startOver();
    }
    if (!trouble.getMessage().equals(reported)) {
      reported = trouble.getMessage();
      LOG.log(Level.WARNING, "the catalog is unavailable, and is tried again: " + reported);
    }
  }

  private static void check(@Nullable StoreException cause) {
    if (cause != null) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE, "the catalog is unavailable: " + cause.getMessage(), cause);
    }
  }

  private static void abandon(PendingStore store) {
    try {
      store.storage().close();
    } catch (RuntimeException e) {
      LOG.log(Level.WARNING, "the store of a failed restore did not close cleanly", e);
    }
  }
}
