package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.store.spi.StorageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/**
 * A catalog in one JSON file, replaced whole by each change. It keeps nothing in memory, so after a
 * failed write it cannot disagree with the disk. Thread-safe.
 */
public final class FileCatalog implements Catalog {
  private final Path file;

  private FileCatalog(Path file) {
    this.file = file;
  }

  /** Refuses a damaged file or a newer format, and writes nothing. A missing file is empty. */
  public static FileCatalog open(Path file) {
    FileCatalog catalog = new FileCatalog(file);
    catalog.read();
    return catalog;
  }

  @Override
  public synchronized List<CatalogEntry> services() {
    return read().services();
  }

  @Override
  public synchronized List<StoreLocation> scrap() {
    return read().scrap();
  }

  @Override
  public synchronized void reserve(StoreLocation location) {
    write(read().reserve(location));
  }

  @Override
  public synchronized void add(CatalogEntry service) {
    write(read().add(service));
  }

  @Override
  public synchronized void remove(CatalogEntry service) {
    write(read().remove(service.name()));
  }

  @Override
  public synchronized void move(CatalogEntry service, StoreLocation target) {
    write(read().move(service, target));
  }

  @Override
  public synchronized void forget(StoreLocation location) {
    write(read().forget(location));
  }

  /** A file is synced before it gets the catalog's name, so only that name can be in doubt. */
  @Override
  public synchronized void settle() {
    try {
      DurableFiles.syncParent(file);
    } catch (IOException e) {
      throw DurableFiles.failure("cannot sync the catalog " + file, e);
    }
  }

  private CatalogContent read() {
    try {
      return CatalogContent.parse(Files.readAllBytes(file), file);
    } catch (NoSuchFileException e) {
      return new CatalogContent(List.of(), List.of());
    } catch (IOException e) {
      throw StorageException.unavailable(
          "cannot read the catalog " + file + ": " + DurableFiles.describe(e), e);
    }
  }

  private void write(CatalogContent content) {
    try {
      DurableFiles.replace(file, content.toJson());
    } catch (IOException e) {
      throw DurableFiles.failure("cannot write the catalog " + file, e);
    }
  }
}
