package dev.holdfast.internal.server.keyvalue;

import dev.holdfast.internal.relational.CatalogTable;
import dev.holdfast.internal.relational.RelationalDatabase;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Keeps values in the catalog's table, and moves in those from files at first use. Thread-safe. */
public final class DatabaseKeyValueStore implements KeyValueStore {
  private static final String PREFIX = "shelf/";

  private final Supplier<RelationalDatabase> database;
  private final FileKeyValueStore former;
  private volatile boolean takenIn;

  public DatabaseKeyValueStore(Supplier<RelationalDatabase> database, FileKeyValueStore former) {
    this.database = database;
    this.former = former;
  }

  @Override
  public List<String> names(String folder) {
    String prefix = row(folder, "");
    return table().list(prefix).stream().map(row -> row.name().substring(prefix.length())).toList();
  }

  @Override
  public Optional<byte[]> find(String folder, String name) {
    return table().find(row(folder, name)).map(CatalogTable.Row::content);
  }

  @Override
  public void put(String folder, String name, byte[] content) {
    put(table(), row(folder, name), content);
  }

  @Override
  public boolean remove(String folder, String name) {
    CatalogTable table = table();
    while (true) {
      CatalogTable.Row row = table.find(row(folder, name)).orElse(null);
      if (row == null
          || table.compareAndSet(new CatalogTable.Delete(row.name(), row.version())).isPresent()) {
        return row != null;
      }
    }
  }

  private static void put(CatalogTable table, String name, byte[] content) {
    long version = CatalogTable.ABSENT;
    while (table.compareAndSet(new CatalogTable.Put(name, version, content)).isEmpty()) {
      version = table.find(name).map(CatalogTable.Row::version).orElse(CatalogTable.ABSENT);
    }
  }

  private CatalogTable table() {
    CatalogTable table = database.get().catalog();
    if (!takenIn) {
      takeIn(table);
    }
    return table;
  }

  /** Deletes the files too, or a token revoked in the database would return at the next start. */
  private synchronized void takeIn(CatalogTable table) {
    for (String folder : former.folders()) {
      for (String name : former.names(folder)) {
        former.find(folder, name).ifPresent(content -> put(table, row(folder, name), content));
        former.remove(folder, name);
      }
    }
    takenIn = true;
  }

  private static String row(String folder, String name) {
    return PREFIX + folder + "/" + name;
  }
}
