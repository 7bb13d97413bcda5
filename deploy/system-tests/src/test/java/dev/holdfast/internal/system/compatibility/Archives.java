package dev.holdfast.internal.system.compatibility;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** Directories as zip files. */
final class Archives {
  private Archives() {}

  static void pack(Path directory, Path zip) throws IOException {
    try (FileSystem archive = FileSystems.newFileSystem(zip, Map.of("create", true))) {
      copy(directory, archive.getPath("/"));
    }
  }

  /** Returns the directory. */
  static Path unpack(Path zip, Path directory) throws IOException {
    try (FileSystem archive = FileSystems.newFileSystem(zip)) {
      copy(archive.getPath("/"), directory);
    }
    return directory;
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        String name = from.relativize(file).toString();
        if (!name.matches("logs/.*|.*lock|.*\\.lck")) {
          Files.copy(
              file,
              Files.createDirectories(to.resolve(name).getParent())
                  .resolve(file.getFileName().toString()));
        }
      }
    }
  }
}
