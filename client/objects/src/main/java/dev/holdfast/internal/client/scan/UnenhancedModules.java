package dev.holdfast.internal.client.scan;

import dev.holdfast.internal.client.mapping.type.TypeIndexes;
import dev.holdfast.runtime.StoredFields;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

/**
 * Warns of the modules that use stored fields but were built without the plugin. Nothing can stop
 * such code, and it would see null in an object that is not fetched. Thread-safe.
 */
public final class UnenhancedModules {
  private static final System.Logger LOG = System.getLogger(UnenhancedModules.class.getName());
  private static final String HOLDFAST_ITSELF = "dev/holdfast/internal/";
  private static final Pattern OWN_TYPES =
      Pattern.compile("dev\\.holdfast\\.(internal\\..*|Persistent(List|Map|Set)|Counter|Blob)");

  /** Bounds the search, since a working directory with any content may be on the class path. */
  private static final int MOST_FILES = 20_000;

  private static final Map<ClassLoader, List<String>> WARNINGS = new WeakHashMap<>();

  private final ClassLoader loader;
  private final Set<String> model;

  /** The first two parts of the model's packages, as paths. */
  private final Set<String> prefixes;

  private UnenhancedModules(ClassLoader loader) {
    this.loader = loader;
    this.model =
        TypeIndexes.namesIn(loader).stream()
            .filter(name -> !name.isEmpty() && !OWN_TYPES.matcher(name).matches())
            .collect(Collectors.toSet());
    this.prefixes = model.stream().map(UnenhancedModules::prefixOf).collect(Collectors.toSet());
  }

  /** Logs the warnings. The class path is searched only once for each class loader. */
  public static synchronized void warn() {
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    if (loader != null && !TypeIndexes.hasAgent()) {
      WARNINGS
          .computeIfAbsent(loader, it -> new UnenhancedModules(it).find())
          .forEach(warning -> LOG.log(System.Logger.Level.WARNING, warning));
    }
  }

  private List<String> find() {
    List<String> warnings = new ArrayList<>();
    try {
      for (Path location : model.isEmpty() ? Set.<Path>of() : CodeLocations.of(loader, prefixes)) {
        Optional<String> use = Files.isDirectory(location) ? inFolder(location) : inJar(location);
        use.ifPresent(
            found ->
                warnings.add(
                    ("%s was built without holdfast-maven-plugin, but its %s. It may read null from"
                            + " stored objects, and its writes may be lost; add the plugin's enhance goal to that module")
                        .formatted(location, found)));
      }
    } catch (IOException | UncheckedIOException e) {
      LOG.log(System.Logger.Level.DEBUG, "the class path could not be searched to its end", e);
    }
    return warnings;
  }

  private Optional<String> inFolder(Path folder) throws IOException {
    if (Files.exists(folder.resolve(TypeIndexes.RESOURCE))) {
      return Optional.empty();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      return files
          .limit(MOST_FILES)
          .map(file -> folder.relativize(file).toString().replace(File.separatorChar, '/'))
          .flatMap(name -> useIn(name, () -> Files.newInputStream(folder.resolve(name))).stream())
          .findFirst();
    }
  }

  private Optional<String> inJar(Path jar) throws IOException {
    try (ZipFile file = new ZipFile(jar.toFile())) {
      // A fat jar has the index of one part, and may have other parts without any.
      if (file.getEntry(TypeIndexes.RESOURCE) != null
          && file.getEntry("dev/holdfast/Holdfast.class") == null) {
        return Optional.empty();
      }
      return file.stream()
          .filter(entry -> prefixes.stream().anyMatch(prefix -> isIn(prefix, entry.getName())))
          .flatMap(entry -> useIn(entry.getName(), () -> file.getInputStream(entry)).stream())
          .findFirst();
    }
  }

  private Optional<String> useIn(String fileName, Callable<InputStream> opener) {
    if (!fileName.endsWith(".class") || fileName.startsWith(HOLDFAST_ITSELF)) {
      return Optional.empty();
    }
    String className =
        fileName.substring(0, fileName.length() - ".class".length()).replace('/', '.');
    try (InputStream in = opener.call()) {
      return FieldReferences.unguardedIn(in).stream()
          .filter(this::isStored)
          .findFirst()
          .map(
              it ->
                  "class %s uses the stored field %s.%s"
                      .formatted(className, it.owner(), it.field()));
    } catch (Exception unreadable) {
      return Optional.empty();
    }
  }

  private boolean isStored(FieldReferences.Reference reference) {
    try {
      Class<?> type =
          model.contains(reference.owner())
              ? Class.forName(reference.owner(), false, loader)
              : null;
      return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
          .map(level -> level.getAnnotation(StoredFields.class))
          .anyMatch(
              stored -> stored != null && List.of(stored.names()).contains(reference.field()));
    } catch (ClassNotFoundException | LinkageError leftOutOfThisProgram) {
      return false;
    }
  }

  private static boolean isIn(String prefix, String fileName) {
    return prefix.isEmpty() ? !fileName.contains("/") : fileName.startsWith(prefix);
  }

  private static String prefixOf(String className) {
    List<String> parts = List.of(className.split("\\.", -1));
    return parts.stream()
        .limit(Math.min(parts.size() - 1, 2))
        .map(part -> part + "/")
        .collect(Collectors.joining());
  }
}
