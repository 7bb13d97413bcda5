package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.relational.H2Storage;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.xodus.XodusStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** Keeps each store in a directory of its own. Thread-safe. */
public record DirectoryKind(String name, Path parent, Function<Path, PersistenceManager> opener)
    implements StorageKind {

  public static DirectoryKind xodus(Path parent) {
    return new DirectoryKind("xodus", parent, XodusStorage::open);
  }

  /** Hibernate starts when the first such store is opened, and not before. */
  public static DirectoryKind h2(Path parent) {
    return new DirectoryKind("h2", parent, directory -> H2Storage.open(directory));
  }

  /** Returns this kind with stores that draw on the reserve of their disk. */
  public DirectoryKind with(DiskReserve reserve) {
    return new DirectoryKind(name, parent, opener.andThen(reserve::guard));
  }

  @Override
  public PersistenceManager create(String key) {
    Path directory = parent.resolve(key);
    try {
      DurableFiles.createDirectories(directory);
    } catch (IOException e) {
      throw DurableFiles.failure("cannot create " + directory, e);
    }
    return opener.apply(directory);
  }

  @Override
  public PersistenceManager open(String key) {
    Path directory = parent.resolve(key);
    if (namesIn(directory).isEmpty()) {
      throw StorageException.unavailable(
          "its directory " + directory + " is missing or empty; put it back, or delete the service",
          null);
    }
    return opener.apply(directory);
  }

  @Override
  public void destroy(String key) {
    Path directory = parent.resolve(key);
    try {
      DurableFiles.deleteTree(directory);
    } catch (IOException e) {
      throw DurableFiles.failure("cannot delete " + directory, e);
    }
  }

  @Override
  public List<String> keys() {
    return namesIn(parent);
  }

  private static List<String> namesIn(Path directory) {
    return Files.notExists(directory) ? List.of() : DurableFiles.namesIn(directory);
  }
}
