package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.OpenStore;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageState;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One service of the catalog. If it fails to open, a later request tries again. Thread-safe. */
final class HostedService {
  static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

  private static final Duration GRACE = Duration.ofSeconds(2);
  private static final System.Logger LOG = System.getLogger(HostedService.class.getName());

  private sealed interface State {}

  private record Open(UseCounter useCounter) implements State {}

  private record Failed(String cause, Instant at) implements State {}

  private record Closed() implements State {}

  private record Unloaded() implements State {}

  private record Salvaging() implements State {}

  interface BareReader<T> {
    T read(PersistenceManager storage) throws IOException;
  }

  private final StoreFactory stores;
  private final InstantSource clock;
  private final ReentrantLock transition = new ReentrantLock();
  private volatile CatalogEntry entry;
  private volatile State state = new Closed();
  private volatile @Nullable Migration migration;

  private HostedService(CatalogEntry entry, StoreFactory stores, InstantSource clock) {
    this.entry = entry;
    this.stores = stores;
    this.clock = clock;
  }

  /** Hosts a store that is already open. */
  static HostedService of(
      CatalogEntry entry, OpenStore store, StoreFactory stores, InstantSource clock) {
    HostedService service = new HostedService(entry, stores, clock);
    service.state = new Open(new UseCounter(entry, store, service::checkUsable));
    return service;
  }

  /** Opens an existing store. A failure is kept, and reported to later requests. */
  static HostedService open(CatalogEntry entry, StoreFactory stores, InstantSource clock) {
    HostedService service = new HostedService(entry, stores, clock);
    if (entry.loaded()) {
      service.tryToOpen();
    } else {
      service.state = new Unloaded();
    }
    return service;
  }

  CatalogEntry entry() {
    return entry;
  }

  boolean isOpen() {
    return state instanceof Open;
  }

  /** Is present for an open relay that has left. */
  Optional<Departure> departure() {
    return state instanceof Open open
        ? open.useCounter().member().relay().flatMap(Relay::departure)
        : Optional.empty();
  }

  ServiceUse borrow() {
    return useCounter().lend();
  }

  /** See {@link UseCounter#whileUnused}. */
  boolean whileUnused(Consumer<ObjectStore> action) {
    return useCounter().whileUnused(GRACE, action);
  }

  /** The last migration since the service was opened, if any. */
  @Nullable Migration migration() {
    return migration;
  }

  void checkNotMigrating() {
    Migration last = migration;
    if (last != null && last.isRunning()) {
      throw new CommitConflictException(
          "%s is being migrated to %s; wait until that has ended"
              .formatted(entry.name(), StoreException.quote(last.status().storage())),
          List.of());
    }
  }

  void checkNotSalvaged() {
    if (state instanceof Salvaging) {
      throw new CommitConflictException(
          entry.name() + " is being salvaged; wait until that has ended", List.of());
    }
  }

  /** Prepares a migration, for the caller to start. */
  Migration migrateTo(StoreLocation target, Catalog catalog) {
    UseCounter useCounter = useCounter();
    Migration next =
        new Migration(
            entry,
            target,
            useCounter.storage(),
            catalog,
            moved -> {
              entry = moved;
              useCounter.moved(moved);
            });
    migration = next;
    return next;
  }

  /** Returns when no migration changes the service's store or its entry any more. */
  void stopMigration() {
    Migration last = migration;
    if (last != null) {
      last.stop();
    }
  }

  /** Whether the store at this location is open or may be. */
  boolean uses(StoreLocation location) {
    Migration last = migration;
    // The migration is checked first, since it changes the entry before it stops.
    return (last != null && last.uses(location)) || entry.location().equals(location);
  }

  /** Whether the service can never write again, unless it is reopened from its catalog entry. */
  boolean needsReopening() {
    Migration last = migration;
    return state instanceof Closed || isSuperseded() || (last != null && last.leftFrozen());
  }

  boolean isSuperseded() {
    return state instanceof Open open
        && open.useCounter().storage().state() == StorageState.SUPERSEDED;
  }

  private void checkUsable() {
    Migration last = migration;
    // The catalog may name the target before this node knows of it.
    if (last != null && (last.uses(last.target()) || last.leftFrozen())) {
      stores.kind(last.target().storage()).checkUsable();
    }
    stores.kind(entry.location().storage()).checkUsable();
  }

  private UseCounter useCounter() {
    retryIfDue();
    State current = state;
    if (current instanceof Open open) {
      checkUsable();
      return open.useCounter();
    }
    if (current instanceof Unloaded) {
      throw StoreException.unavailable(
          entry.name()
              + " is unloaded; an admin can load it in the console, or by POST /services/"
              + entry.name().text()
              + "/load");
    }
    String why =
        current instanceof Failed failed
            ? " failed to open: " + failed.cause()
            : current instanceof Salvaging
                ? " is closed while it is salvaged"
                : " is closed for now";
    throw StoreException.unavailable(entry.name() + why);
  }

  /** Closes the service, gives its storage to a reader, and then tries to open it again. */
  <T> T readBare(BareReader<T> reader) throws IOException {
    transition.lock();
    try {
      checkNotMigrating();
      State before = state;
      if (before instanceof Closed) {
        throw StoreException.unavailable(entry.name() + " is closed for now");
      }
      state = new Salvaging();
      try {
        if (before instanceof Open open) {
          open.useCounter().close(GRACE);
        }
        try (PersistenceManager storage = stores.openBare(entry.location())) {
          return reader.read(storage);
        }
      } finally {
        if (before instanceof Unloaded) {
          state = before;
        } else {
          tryToOpen();
        }
      }
    } finally {
      transition.unlock();
    }
  }

  /** Ends the service's use for good. A failure is only logged: every commit is on disk already. */
  void close() {
    stopMigration();
    transition.lock();
    try {
      State last = state;
      state = new Closed();
      if (last instanceof Open open) {
        open.useCounter().close(GRACE);
      }
    } catch (RuntimeException e) {
      LOG.log(Level.WARNING, entry.name() + " did not close cleanly", e);
    } finally {
      transition.unlock();
    }
  }

  // One request makes the attempt; the others get the last failure rather than wait for it.
  private void retryIfDue() {
    if (isRetryDue() && transition.tryLock()) {
      try {
        if (isRetryDue()) {
          tryToOpen();
        }
      } finally {
        transition.unlock();
      }
    }
  }

  private boolean isRetryDue() {
    return state instanceof Failed failed
        && Duration.between(failed.at(), clock.instant()).abs().compareTo(RETRY_PAUSE) >= 0;
  }

  private void tryToOpen() {
    try {
      state = new Open(new UseCounter(entry, stores.open(entry), this::checkUsable));
    } catch (RuntimeException | Error e) {
      // Errors too: a store that is too large for the heap must not keep the others from starting.
      boolean expected = e instanceof StoreException;
      String cause = expected ? String.valueOf(e.getMessage()) : e.toString();
      if (!(state instanceof Failed before && before.cause().equals(cause))) {
        LOG.log(Level.WARNING, entry.name() + " failed to open: " + cause, expected ? null : e);
      }
      state = new Failed(cause, clock.instant());
    }
  }
}
