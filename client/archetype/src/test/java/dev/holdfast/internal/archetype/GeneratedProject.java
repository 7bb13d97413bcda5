package dev.holdfast.internal.archetype;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A project that the build has generated from the archetype, and built. */
enum GeneratedProject {
  PROGRAM,
  WAR;

  Path directory() {
    return Path.of(System.getProperty("test.projects"), name().toLowerCase(Locale.ROOT), "parts");
  }

  Path path(String relative) {
    return directory().resolve(relative);
  }

  /** The generated files, without those that building and running have added. */
  List<String> files() throws IOException {
    try (Stream<Path> paths = Files.walk(directory())) {
      return paths
          .filter(Files::isRegularFile)
          .map(path -> directory().relativize(path).toString().replace(File.separatorChar, '/'))
          .filter(file -> !file.startsWith("target/") && !file.startsWith("parts-data/"))
          .toList();
    }
  }

  /** The class path of the project's dependencies, those of its tests included. */
  String libraries() throws IOException {
    return Files.readString(path("target/class-path"));
  }
}
