package dev.holdfast.internal.enhancer;

import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.MethodTooLargeException;

/** Enhances a directory of compiled classes in place, and writes its index of types. */
public final class ModuleEnhancer {
  private ModuleEnhancer() {}

  /**
   * Returns how many class files changed.
   *
   * @param dependencies the directories and jars that the classes were compiled against
   * @param strict whether to refuse the fields whose changes the store can only find by comparing
   * @throws EnhancementException with a line for each class at fault; then no file has changed
   */
  public static int enhance(Path classes, List<Path> dependencies, boolean strict)
      throws IOException {
    Map<Path, byte[]> enhanced = new LinkedHashMap<>();
    Set<String> problems = new LinkedHashSet<>();
    TypeIndex index = new TypeIndex();
    try (BuildClassPath classPath = new BuildClassPath(classes, dependencies)) {
      for (Path file : classFiles(classes)) {
        byte[] classFile = Files.readAllBytes(file);
        try {
          Hierarchy hierarchy = new Hierarchy(ClassShape.of(classFile), classPath);
          ClassEnhancer.enhance(classFile, hierarchy).ifPresent(bytes -> enhanced.put(file, bytes));
          index.offer(hierarchy);
          if (strict) {
            problems.addAll(StrictMode.problemsOf(classFile, hierarchy));
          }
        } catch (EnhancementException e) {
          problems.add(e.getMessage());
        } catch (MethodTooLargeException e) {
          problems.add(
              "%s.%s is too large for the JVM once it is enhanced; split the method"
                  .formatted(EnhancedNames.binary(e.getClassName()), e.getMethodName()));
        } catch (RuntimeException e) {
          throw new EnhancementException(
              "cannot enhance %s (%s); rebuild from clean, for Java 25 or earlier"
                  .formatted(file, e),
              e);
        }
      }
    }
    if (!problems.isEmpty()) {
      throw new EnhancementException(String.join("\n", problems));
    }
    for (Map.Entry<Path, byte[]> entry : enhanced.entrySet()) {
      replace(entry.getKey(), entry.getValue());
    }
    Path indexFile = classes.resolve(TypeIndex.RESOURCE);
    if (!Files.exists(indexFile) || !Arrays.equals(Files.readAllBytes(indexFile), index.bytes())) {
      Files.createDirectories(indexFile.getParent());
      replace(indexFile, index.bytes());
    }
    return enhanced.size();
  }

  private static List<Path> classFiles(Path classes) throws IOException {
    try (Stream<Path> files = Files.walk(classes, FileVisitOption.FOLLOW_LINKS)) {
      return files
          .filter(file -> file.toString().endsWith(".class") && Files.isRegularFile(file))
          .sorted()
          .toList();
    }
  }

  /** Writes atomically, since the compiler would take a half-written file for up to date. */
  private static void replace(Path file, byte[] content) throws IOException {
    Path temporary = file.resolveSibling(file.getFileName() + ".tmp");
    Files.write(temporary, content);
    Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
  }
}
