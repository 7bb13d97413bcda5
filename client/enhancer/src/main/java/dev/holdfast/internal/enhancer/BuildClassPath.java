package dev.holdfast.internal.enhancer;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipException;
import net.bytebuddy.dynamic.ClassFileLocator;

/** Finds classes in a module, then in its dependencies, then in the JDK. Not thread-safe. */
final class BuildClassPath implements ClassPath, Closeable {
  private final Path classes;
  private final List<ClassFileLocator> locators = new ArrayList<>();
  private final Map<String, Optional<ClassShape>> shapes = new HashMap<>();

  BuildClassPath(Path classes, List<Path> dependencies) throws IOException {
    this.classes = classes;
    locators.add(new ClassFileLocator.ForFolder(classes.toFile()));
    try {
      for (Path dependency : dependencies) {
        add(dependency);
      }
    } catch (IOException e) {
      close();
      throw e;
    }
    // The platform loader would not do, since it lacks the JDK's tools.
    locators.add(ClassFileLocator.ForClassLoader.ofSystemLoader());
  }

  @Override
  public Optional<ClassShape> find(String name) {
    return shapes.computeIfAbsent(
        name, key -> ClassPath.read(new ClassFileLocator.Compound(locators), key));
  }

  @Override
  public boolean willEnhance(String name) {
    return Files.exists(classes.resolve(name + ".class"));
  }

  /** Only JDK classes may be missing, since the compiler may have run on a newer JDK. */
  @Override
  public boolean mayLack(String name) {
    return name.startsWith("javax/") || name.startsWith("jdk/") || name.startsWith("com/sun/");
  }

  @Override
  public void close() throws IOException {
    new ClassFileLocator.Compound(locators).close();
  }

  private void add(Path dependency) throws IOException {
    if (Files.isDirectory(dependency)) {
      locators.add(new ClassFileLocator.ForFolder(dependency.toFile()));
    } else if (Files.exists(dependency)) {
      try {
        locators.add(ClassFileLocator.ForJarFile.of(dependency.toFile()));
      } catch (ZipException e) {
        // A class path may hold other files, such as native libraries.
        if (dependency.toString().endsWith(".jar")) {
          throw new IOException(dependency + " is damaged; delete it and build again", e);
        }
      }
    }
  }
}
