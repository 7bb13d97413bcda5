package dev.holdfast.internal.client;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.protocol.file.OutputFile;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.xodus.XodusStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Objects;
import java.util.UUID;

/** Builds an embedded store under a temporary name, and moves it into place once it is complete. */
final class NewDirectory {
  /** Writes a store's content into an empty storage. */
  interface Filler<T> {
    T fill(PersistenceManager empty) throws IOException;
  }

  private NewDirectory() {}

  static boolean isUnused(Path directory) {
    String[] names = directory.toFile().list();
    return names == null ? Files.notExists(directory) : names.length == 0;
  }

  static <T> T fill(Path directory, Filler<T> filler) {
    if (!isUnused(directory)) {
      throw new HoldfastException(directory + " is not empty; name a new directory");
    }
    try {
      Path target = directory.toAbsolutePath();
      String name = ".holdfast-" + UUID.randomUUID() + ".partial";
      // An existing directory is not replaced: it has permissions, and may be a mount point.
      boolean exists = Files.exists(target);
      Path partial = exists ? target.resolve(name) : target.resolveSibling(name);
      try {
        T result;
        try (PersistenceManager empty = XodusStorage.open(partial)) {
          result = filler.fill(empty);
        }
        if (exists) {
          moveFiles(partial, target);
        } else {
          Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
        }
        OutputFile.syncDirectory(Objects.requireNonNull(partial.getParent()));
        return result;
      } finally {
        deleteWithFiles(partial);
      }
    } catch (IOException e) {
      throw new HoldfastException("cannot make a store in " + directory + ": " + e, e);
    } catch (StoreException e) {
      throw ClientFailures.translate(e);
    }
  }

  /** Moves the log's files first, since they are refused until the layout file is there too. */
  private static void moveFiles(Path from, Path to) throws IOException {
    String[] names = Objects.requireNonNull(from.toFile().list());
    Arrays.sort(names, Comparator.comparing((String name) -> !name.endsWith(".xd")));
    for (String name : names) {
      if (!name.endsWith(".xd")) {
        OutputFile.syncDirectory(to);
      }
      Files.move(from.resolve(name), to.resolve(name), StandardCopyOption.ATOMIC_MOVE);
    }
  }

  private static void deleteWithFiles(Path directory) throws IOException {
    for (String name : Objects.requireNonNullElse(directory.toFile().list(), new String[0])) {
      Files.delete(directory.resolve(name));
    }
    Files.deleteIfExists(directory);
  }
}
