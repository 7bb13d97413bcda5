package dev.holdfast.internal.enhancer;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.jar.JarFile;
import java.util.jar.Manifest;

/** Builds the agent's {@link TypeIndex} from the directories on the class and module paths. */
final class ClassPathScan extends SimpleFileVisitor<Path> {
  private final Path root;
  private final ClassPath classPath;
  private final TypeIndex index;

  private ClassPathScan(Path root, ClassPath classPath, TypeIndex index) {
    this.root = root;
    this.classPath = classPath;
    this.index = index;
  }

  static TypeIndex index(ClassPath classPath) throws IOException {
    TypeIndex index = new TypeIndex();
    for (Path entry : entries()) {
      if (Files.isDirectory(entry)) {
        Files.walkFileTree(
            entry,
            Set.of(FileVisitOption.FOLLOW_LINKS),
            Integer.MAX_VALUE,
            new ClassPathScan(entry, classPath, index));
      }
    }
    return index;
  }

  /** Skips directories that cannot be packages, since the class path may be a working directory. */
  @Override
  public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
    return directory.equals(root)
            || directory
                .getFileName()
                .toString()
                .codePoints()
                .allMatch(Character::isJavaIdentifierPart)
        ? FileVisitResult.CONTINUE
        : FileVisitResult.SKIP_SUBTREE;
  }

  @Override
  public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
    if (file.toString().endsWith(".class")) {
      String path = root.relativize(file).toString().replace(File.separatorChar, '/');
      try {
        ClassShape shape = ClassShape.of(Files.readAllBytes(file));
        if (path.equals(shape.name() + ".class")) {
          index.offer(new Hierarchy(shape, classPath));
        }
      } catch (IOException | RuntimeException e) {
        System.err.println(
            "Holdfast cannot read " + file + ", and leaves it out of its index: " + e);
      }
    }
    return FileVisitResult.CONTINUE;
  }

  /** Skips the file, since the JVM cannot load a class from it either. */
  @Override
  public FileVisitResult visitFileFailed(Path file, IOException e) {
    return FileVisitResult.CONTINUE;
  }

  private static Set<Path> entries() {
    Set<Path> entries = new LinkedHashSet<>();
    String classPath = System.getProperty("java.class.path", "");
    // An empty class path is the working directory, unless the program is a module.
    if (!classPath.isEmpty() || System.getProperty("jdk.module.main") == null) {
      for (Path entry : split(classPath)) {
        entries.add(entry);
        entries.addAll(manifestEntries(entry));
      }
    }
    String modulePath = System.getProperty("jdk.module.path");
    if (modulePath != null) {
      entries.addAll(split(modulePath));
    }
    return entries;
  }

  private static List<Path> split(String path) {
    return Arrays.stream(path.split(File.pathSeparator, -1))
        .map(entry -> Path.of(entry).toAbsolutePath())
        .toList();
  }

  /** Test runners and IDEs shorten a long command line with a jar that holds only a class path. */
  private static List<Path> manifestEntries(Path jar) {
    try (JarFile file = new JarFile(jar.toFile(), false)) {
      Manifest manifest = file.getManifest();
      String urls = manifest == null ? null : manifest.getMainAttributes().getValue("Class-Path");
      return Arrays.stream(Objects.requireNonNullElse(urls, "").split(" ", -1))
          .filter(url -> url.endsWith("/"))
          .map(jar.toUri()::resolve)
          .filter(uri -> "file".equals(uri.getScheme()))
          .map(Path::of)
          .toList();
    } catch (IOException | IllegalArgumentException notAJar) {
      return List.of();
    }
  }
}
