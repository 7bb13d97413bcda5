package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.node.Lease;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The catalog in the operator's database, which all nodes share. As a {@link Catalog} it shows and
 * changes only the stores that this node's current run owns. The first {@link #settle} starts that
 * run, and takes over the data directory's own catalog. Thread-safe.
 */
public final class DatabaseCatalog implements Catalog {
  private static final int ATTEMPTS = 100;

  private final Supplier<RelationalDatabase> database;
  private final CatalogTakeover takeover;
  private final NodeLeaseKeeper leaseKeeper;
  private final Object reading = new Object();
  private volatile @Nullable CatalogRows lastRead;
  private volatile boolean joined;

  public DatabaseCatalog(
      Supplier<RelationalDatabase> database,
      CatalogTakeover takeover,
      NodeLeaseKeeper leaseKeeper) {
    this.database = database;
    this.takeover = takeover;
    this.leaseKeeper = leaseKeeper;
  }

  public NodeLeaseKeeper leaseKeeper() {
    return leaseKeeper;
  }

  /** Reads the stores of all nodes. */
  public List<Placement> placements() {
    return read().placements();
  }

  /** Returns the service's placement as of the last read of the catalog. */
  public Optional<Placement> lastKnown(ServiceName name) {
    return Optional.ofNullable(lastRead).map(rows -> rows.placementOf(name));
  }

  /** Reassigns a store, unless its placement has changed. The old owner must be done with it. */
  public synchronized void assign(Placement store, StoreOwner next) {
    update(
        rows ->
            !rows.placements().contains(store)
                || rows.replace(rows.content(), Map.of(store.location(), next), next));
  }

  /** Whether this node's data directory has the store. */
  public boolean isHere(StoreLocation location) {
    return takeover.has(location);
  }

  @Override
  public List<CatalogEntry> services() {
    return own().map(Placement::service).filter(Objects::nonNull).toList();
  }

  @Override
  public List<StoreLocation> scrap() {
    return own().filter(store -> store.service() == null).map(Placement::location).toList();
  }

  @Override
  public boolean lists(ServiceName name) {
    return lastKnown(name).isPresent();
  }

  @Override
  public boolean knows(StoreLocation location) {
    return Optional.ofNullable(lastRead).map(rows -> rows.ownerOf(location)).isPresent();
  }

  @Override
  public void reserve(StoreLocation location) {
    change(
        rows -> {
          if (rows.ownerOf(location) != null) {
            checkOwn(rows, location);
          }
          return rows.content().reserve(location);
        });
  }

  @Override
  public void add(CatalogEntry service) {
    change(
        rows -> {
          if (rows.placementOf(service.name()) != null) {
            throw StoreException.unavailable(
                service.name() + " has just been made on another node; try again");
          }
          return checkOwn(rows, service.location()).add(service);
        });
  }

  @Override
  public void remove(CatalogEntry service) {
    change(
        rows -> {
          Placement store = rows.placementOf(service.name());
          return store == null
              ? rows.content()
              : checkOwn(rows, store.location()).remove(service.name());
        });
  }

  @Override
  public void removeRelay(CatalogEntry relay, Departure departure) {
    change(rows -> checkOwn(rows, relay.location()).removeRelay(relay.name(), departure));
  }

  @Override
  public Optional<Departure> departureOf(ServiceName name) {
    return Optional.ofNullable(lastRead).map(rows -> rows.content().departures().get(name));
  }

  @Override
  public void move(CatalogEntry service, StoreLocation target) {
    change(rows -> checkOwn(rows, service.location(), target).move(service, target));
  }

  @Override
  public void update(CatalogEntry service) {
    change(rows -> checkOwn(rows, service.location()).update(service));
  }

  @Override
  public void forget(StoreLocation location) {
    change(rows -> rows.content().forget(location));
  }

  /** Writes a new head row, which is synced after all earlier changes and fails any late one. */
  @Override
  public synchronized void settle() {
    if (joined) {
      change(CatalogRows::content);
    } else {
      join();
    }
  }

  @Override
  public void ping() {
    self();
    read();
  }

  @Override
  public void startOver() {
    joined = false;
  }

  private void join() {
    // The id must be durable before the data directory names it.
    update(rows -> rows.id() != null || rows.begin());
    // A start that is refused must leave no lease behind.
    takeover.begin(Objects.requireNonNull(read().id()), read().content());
    leaseKeeper.join();
    update(
        rows -> {
          String id = Objects.requireNonNull(rows.id());
          if (!rows.replace(takeover.begin(id, rows.content()), Map.of(), self())) {
            return false;
          }
          takeover.finish(id);
          return true;
        });
    joined = true;
  }

  private Stream<Placement> own() {
    String run = self().run();
    return placements().stream().filter(store -> store.owner().run().equals(run));
  }

  private synchronized void change(Function<CatalogRows, CatalogContent> change) {
    update(rows -> rows.replace(change.apply(rows), Map.of(), self()));
  }

  private void update(Predicate<CatalogRows> attempt) {
    for (int i = 0; i < ATTEMPTS; i++) {
      if (attempt.test(read())) {
        read();
        return;
      }
    }
    throw StorageException.unavailable(
        "other nodes keep changing the catalog in " + database.get(), null);
  }

  /** Reads take turns, so that an older state never replaces a newer one. */
  private CatalogRows read() {
    synchronized (reading) {
      CatalogRows known = lastRead;
      CatalogRows rows =
          known != null && known.isCurrent() ? known : new CatalogRows(database.get());
      lastRead = rows;
      return rows;
    }
  }

  private CatalogContent checkOwn(CatalogRows rows, StoreLocation... locations) {
    for (StoreLocation location : locations) {
      StoreOwner owner = rows.ownerOf(location);
      if (owner == null || !owner.run().equals(self().run())) {
        throw StoreException.unavailable(
            "another node has taken the store " + location.key() + " over; try again");
      }
    }
    return rows.content();
  }

  private StoreOwner self() {
    Lease lease = leaseKeeper.lease();
    if (lease.isOver()) {
      throw new TakenOverException("this node has lost its lease in " + database.get());
    }
    return new StoreOwner(lease.run(), leaseKeeper.card().id(), false);
  }
}
