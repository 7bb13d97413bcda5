package dev.holdfast.internal.server.keyvalue;

import dev.holdfast.internal.server.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Keeps each value in a file of its own. Thread-safe. */
public final class FileKeyValueStore implements KeyValueStore {
  private static final String SUFFIX = ".json";

  private final Path root;

  /** Nothing is created until something is put. */
  public FileKeyValueStore(Path root) {
    this.root = root;
  }

  @Override
  public List<String> names(String folder) {
    return list(root.resolve(folder)).stream()
        .filter(file -> file.endsWith(SUFFIX))
        .map(file -> file.substring(0, file.length() - SUFFIX.length()))
        .toList();
  }

  @Override
  public Optional<byte[]> find(String folder, String name) {
    try {
      return Optional.of(Files.readAllBytes(file(folder, name)));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw DurableFiles.failure("cannot read " + file(folder, name), e);
    }
  }

  @Override
  public synchronized void put(String folder, String name, byte[] content) {
    try {
      DurableFiles.createDirectories(root.resolve(folder));
      DurableFiles.replace(file(folder, name), content);
    } catch (IOException e) {
      throw DurableFiles.failure("cannot write " + file(folder, name), e);
    }
  }

  @Override
  public synchronized boolean remove(String folder, String name) {
    Path file = file(folder, name);
    try {
      boolean existed = Files.deleteIfExists(file);
      if (existed) {
        DurableFiles.syncParent(file);
      }
      return existed;
    } catch (IOException e) {
      throw DurableFiles.failure("cannot delete " + file, e);
    }
  }

  List<String> folders() {
    return list(root);
  }

  private Path file(String folder, String name) {
    return root.resolve(folder).resolve(name + SUFFIX);
  }

  private static List<String> list(Path directory) {
    return Files.isDirectory(directory) ? DurableFiles.namesIn(directory) : List.of();
  }
}
