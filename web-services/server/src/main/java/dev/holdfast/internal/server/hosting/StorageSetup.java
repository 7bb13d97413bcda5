package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.CatalogTakeover;
import dev.holdfast.internal.server.catalog.DatabaseCatalog;
import dev.holdfast.internal.server.catalog.FileCatalog;
import dev.holdfast.internal.server.keyvalue.DatabaseKeyValueStore;
import dev.holdfast.internal.server.keyvalue.FileKeyValueStore;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.server.storage.DatabaseKind;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.SharedDatabase;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The catalog and the storage kinds of one server. Close it after its services. */
public record StorageSetup(
    Catalog catalog,
    KeyValueStore keyValues,
    List<StorageKind> kinds,
    DiskReserve reserve,
    @Nullable SharedDatabase database)
    implements AutoCloseable {

  /** Keeps everything in the data directory, with Xodus as the default storage. */
  public static StorageSetup local(Path data) {
    FileCatalog file = catalogIn(data);
    DiskReserve reserve = DiskReserve.in(data, Long.MAX_VALUE);
    List<StorageKind> kinds = kindsIn(data, reserve);
    new CatalogTakeover(file, new StoreFactory(kinds), data).checkNotHandedOver();
    return new StorageSetup(file, keyValuesIn(data), kinds, reserve, null);
  }

  /**
   * Keeps the catalog in a database, which is also the default storage.
   *
   * @param connector is called until it succeeds
   */
  public static StorageSetup withDatabase(
      Path data,
      Supplier<RelationalDatabase> connector,
      Function<Supplier<RelationalDatabase>, NodeLeaseKeeper> newLeaseKeeper) {
    DiskReserve reserve = DiskReserve.in(data, Long.MAX_VALUE);
    List<StorageKind> local = kindsIn(data, reserve);
    CatalogTakeover takeover = new CatalogTakeover(catalogIn(data), new StoreFactory(local), data);
    SharedDatabase database = new SharedDatabase(connector);
    NodeLeaseKeeper leaseKeeper = newLeaseKeeper.apply(database);
    return new StorageSetup(
        new DatabaseCatalog(database, takeover, leaseKeeper),
        new DatabaseKeyValueStore(database, keyValuesIn(data)),
        Stream.concat(Stream.of(new DatabaseKind(database, leaseKeeper)), local.stream()).toList(),
        reserve,
        database);
  }

  /** The catalog that the nodes share, or empty without a database. */
  public Optional<DatabaseCatalog> shared() {
    return catalog instanceof DatabaseCatalog shared ? Optional.of(shared) : Optional.empty();
  }

  public Services openServices() {
    return Services.open(catalog, new StoreFactory(kinds), InstantSource.system());
  }

  @Override
  public void close() {
    if (database != null) {
      shared().orElseThrow().leaseKeeper().leave();
      database.close();
    }
  }

  private static FileKeyValueStore keyValuesIn(Path data) {
    return new FileKeyValueStore(data.resolve("access"));
  }

  private static FileCatalog catalogIn(Path data) {
    return FileCatalog.open(data.resolve("catalog.json"));
  }

  private static List<StorageKind> kindsIn(Path data, DiskReserve reserve) {
    return List.of(
        DirectoryKind.xodus(data.resolve("services")).with(reserve),
        DirectoryKind.h2(data.resolve("h2")).with(reserve));
  }
}
