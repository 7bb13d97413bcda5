package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.StorageState;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Creates, opens and destroys stores on the storage kinds that this server has. Thread-safe. */
public final class StoreFactory {
  private final List<StorageKind> kinds;
  private final ReadMeter meter = new ReadMeter();

  /** The first kind is the default. */
  public StoreFactory(List<StorageKind> kinds) {
    this.kinds = List.copyOf(kinds);
  }

  public ReadMeter meter() {
    return meter;
  }

  public List<String> kindNames() {
    return kinds.stream().map(StorageKind::name).toList();
  }

  public StorageKind kindOrDefault(@Nullable String name) {
    return name == null ? kinds.get(0) : kind(name);
  }

  public StorageKind kind(String name) {
    for (StorageKind kind : kinds) {
      if (kind.name().equals(name)) {
        return kind;
      }
    }
    String known =
        kinds.stream()
            .map(kind -> StoreException.quote(kind.name()))
            .collect(Collectors.joining(" or "));
    throw StoreException.invalid(
        "this server has no storage " + StoreException.quote(name) + "; use " + known);
  }

  public PersistenceManager createEmpty(StoreLocation location) {
    PersistenceManager storage = kind(location.storage()).create(location.key());
    if (storage.state() == StorageState.ON_RESERVE) {
      storage.close();
      throw StorageException.full("the disk is full; free space before you add a service", null);
    }
    return meter.watch(location.storage(), storage);
  }

  public OpenStore create(CatalogEntry service) {
    return OpenStore.on(new MovableStorage(createEmpty(service.location())), service);
  }

  public OpenStore open(CatalogEntry service) {
    PersistenceManager storage = openBare(service.location());
    try {
      // The engine would take blank storage for a new store, and the loss would go unseen.
      if (isBlank(storage)) {
        throw StorageException.corrupt(
            "its store "
                + service.location().key()
                + " has lost all its data; put it back, or delete the service",
            null);
      }
    } catch (RuntimeException e) {
      storage.close();
      throw e;
    }
    return OpenStore.on(new MovableStorage(storage), service);
  }

  public PersistenceManager openBare(StoreLocation location) {
    return meter.watch(location.storage(), kind(location.storage()).open(location.key()));
  }

  public void destroy(StoreLocation location) {
    kind(location.storage()).destroy(location.key());
  }

  /** Every store that exists, whether or not a catalog knows it. */
  public List<StoreLocation> found() {
    return kinds.stream()
        .flatMap(
            kind ->
                kind.keys().stream()
                    .filter(StoreLocation::isKey)
                    .map(key -> new StoreLocation(kind.name(), key)))
        .toList();
  }

  private static boolean isBlank(PersistenceManager storage) {
    AtomicBoolean blank = new AtomicBoolean(true);
    storage.scanEntries(
        "",
        "\u007f",
        (key, value) -> {
          blank.set(false);
          return false;
        });
    return blank.get();
  }
}
