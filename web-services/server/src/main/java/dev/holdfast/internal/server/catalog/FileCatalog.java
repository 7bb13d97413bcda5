package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.store.spi.StorageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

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
    CatalogContent old = read();
    write(new CatalogContent(old.services(), plus(old.scrap(), location)));
  }

  @Override
  public synchronized void add(CatalogEntry service) {
    CatalogContent old = read();
    write(
        new CatalogContent(plus(old.services(), service), minus(old.scrap(), service.location())));
  }

  @Override
  public synchronized void remove(CatalogEntry service) {
    CatalogContent old = read();
    write(
        new CatalogContent(minus(old.services(), service), plus(old.scrap(), service.location())));
  }

  @Override
  public synchronized void forget(StoreLocation location) {
    CatalogContent old = read();
    write(new CatalogContent(old.services(), minus(old.scrap(), location)));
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

  private static <T> List<T> plus(List<T> list, T element) {
    return Stream.concat(minus(list, element).stream(), Stream.of(element)).toList();
  }

  private static <T> List<T> minus(List<T> list, T element) {
    return list.stream().filter(other -> !other.equals(element)).toList();
  }
}
