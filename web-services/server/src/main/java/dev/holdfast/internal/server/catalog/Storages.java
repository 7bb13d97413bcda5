package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.relational.Database;
import dev.holdfast.internal.server.node.Presence;
import dev.holdfast.internal.server.shelf.DatabaseShelf;
import dev.holdfast.internal.server.shelf.FileShelf;
import dev.holdfast.internal.server.shelf.Shelf;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The catalog and the storage kinds of one server. Close it after its services. */
public final class Storages implements AutoCloseable {
  private final Catalog catalog;
  private final Shelf shelf;
  private final List<StorageKind> kinds;
  private final DiskReserve reserve;
  private final @Nullable SharedDatabase database;

  private Storages(
      Catalog catalog,
      Shelf shelf,
      List<StorageKind> kinds,
      DiskReserve reserve,
      @Nullable SharedDatabase database) {
    this.reserve = reserve;
    this.catalog = catalog;
    this.shelf = shelf;
    this.kinds = kinds;
    this.database = database;
  }

  /** Everything is in the data directory, and Xodus is the default. */
  public static Storages local(Path data) {
    FileCatalog file = catalogIn(data);
    DiskReserve reserve = DiskReserve.in(data, Long.MAX_VALUE);
    List<StorageKind> kinds = kindsIn(data, reserve);
    new Handover(file, new Stores(kinds), data).checkNotHandedOver();
    return new Storages(file, shelfIn(data), kinds, reserve, null);
  }

  /**
   * The database has the catalog and is the default.
   *
   * @param connector is called until it succeeds
   */
  public static Storages withDatabase(
      Path data, Supplier<Database> connector, Function<Supplier<Database>, Presence> joiner) {
    DiskReserve reserve = DiskReserve.in(data, Long.MAX_VALUE);
    List<StorageKind> local = kindsIn(data, reserve);
    Handover handover = new Handover(catalogIn(data), new Stores(local), data);
    SharedDatabase database = new SharedDatabase(connector);
    Presence presence = joiner.apply(database);
    return new Storages(
        new DatabaseCatalog(database, handover, presence),
        new DatabaseShelf(database, shelfIn(data)),
        Stream.concat(Stream.of(new DatabaseKind(database, presence)), local.stream()).toList(),
        reserve,
        database);
  }

  /** Absent without a database. */
  public Optional<DatabaseCatalog> shared() {
    return catalog instanceof DatabaseCatalog shared ? Optional.of(shared) : Optional.empty();
  }

  /** That of the data directory. */
  public DiskReserve reserve() {
    return reserve;
  }

  public Shelf shelf() {
    return shelf;
  }

  public Services openServices() {
    return Services.open(catalog, new Stores(kinds), InstantSource.system());
  }

  @Override
  public void close() {
    if (database != null) {
      shared().orElseThrow().presence().leave();
      database.close();
    }
  }

  private static FileShelf shelfIn(Path data) {
    return new FileShelf(data.resolve("access"));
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
