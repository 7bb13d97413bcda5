package dev.holdfast.internal.server.files;

import dev.holdfast.internal.jdk.FileTrees;
import dev.holdfast.internal.protocol.file.PosixFiles;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** File operations that are synced before they return. A path must have only one writer. */
public final class DurableFiles {
  private DurableFiles() {}

  /** Replaces a file atomically. Only its owner may read the new file. */
  public static void replace(Path file, byte[] content) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    // A draft that a crash left behind would keep its permissions.
    Files.deleteIfExists(draft);
    Set<StandardOpenOption> options =
        Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    try (FileChannel channel =
        FileChannel.open(draft, options, PosixFiles.mode(file, "rw-------"))) {
      ByteBuffer rest = ByteBuffer.wrap(content);
      while (rest.hasRemaining()) {
        channel.write(rest);
      }
      channel.force(true);
    }
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    syncParent(file);
  }

  /** Creates a directory and its missing parents. */
  public static void createDirectories(Path directory) throws IOException {
    List<Path> missing = new ArrayList<>();
    for (Path path = directory.toAbsolutePath();
        path != null && !Files.exists(path);
        path = path.getParent()) {
      missing.add(path);
    }
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
    }
    for (Path created : missing) {
      syncParent(created);
    }
  }

  /** Deletes a directory and its contents, if it exists. Links are removed, never followed. */
  public static void deleteTree(Path directory) throws IOException {
    if (Files.exists(directory)) {
      FileTrees.delete(directory);
      syncParent(directory);
    }
  }

  /** Returns the sorted names of the files in a directory. */
  public static List<String> namesIn(Path directory) {
    try (Stream<Path> paths = Files.list(directory)) {
      return paths.map(path -> String.valueOf(path.getFileName())).sorted().toList();
    } catch (IOException e) {
      throw failure("cannot read " + directory, e);
    }
  }

  /** Reports a failed action, and tells a full disk from other trouble. */
  public static StorageException failure(String action, IOException cause) {
    String reason = describe(cause);
    // The JDK has no exception for a full disk, only the operating system's message.
    return reason.contains("No space left")
            || reason.contains("not enough space")
            || reason.contains("quota exceeded")
        ? StorageException.full(action + ": " + reason, cause)
        : StorageException.unavailable(action + ": " + reason, cause);
  }

  /** Describes the cause in words, since common file exceptions give only a path. */
  public static String describe(IOException failure) {
    if (failure instanceof FileSystemException onPath && onPath.getReason() == null) {
      if (failure instanceof AccessDeniedException) {
        return onPath.getFile() + ": permission denied";
      }
      if (failure instanceof FileAlreadyExistsException) {
        return onPath.getFile() + ": a file is in the way";
      }
      if (failure instanceof NoSuchFileException) {
        return onPath.getFile() + ": no such file or directory";
      }
      return failure.toString();
    }
    return Objects.requireNonNullElse(failure.getMessage(), failure.toString());
  }

  /** Syncs a path's directory, so that the creation or deletion of the path is durable. */
  public static void syncParent(Path path) throws IOException {
    Path parent = path.toAbsolutePath().getParent();
    // Windows cannot open a directory, so there is no way to sync one.
    if (parent != null && PosixFiles.isPosix(parent)) {
      try (FileChannel channel = FileChannel.open(parent, StandardOpenOption.READ)) {
        channel.force(true);
      }
    }
  }
}
