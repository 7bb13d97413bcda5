package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The classes that the enhancer has listed, loaded but not initialized. Thread-safe. */
public final class TypeIndexes {
  public static final String RESOURCE = "META-INF/holdfast/types";
  private static final String AGENT_PROPERTY = "holdfast.agent.types";

  private final @Nullable ClassLoader opener = Thread.currentThread().getContextClassLoader();
  private final Map<ClassLoader, List<Class<?>>> listed = new ConcurrentHashMap<>();
  private final List<String> agentNames = readAgentFile();

  /** Returns the listed classes of all class loaders that may know subtypes of this class. */
  public Set<Class<?>> around(Class<?> expected) {
    Set<Class<?>> classes = new LinkedHashSet<>();
    Stream.of(
            expected.getClassLoader(),
            Thread.currentThread().getContextClassLoader(),
            opener,
            TypeIndexes.class.getClassLoader())
        .filter(Objects::nonNull)
        .distinct()
        .forEach(loader -> classes.addAll(listed.computeIfAbsent(loader, this::load)));
    return classes;
  }

  /** Whether classes are enhanced as they load. */
  public static boolean hasAgent() {
    return System.getProperty(AGENT_PROPERTY) != null;
  }

  /** Returns the class names that the builds of a class loader's modules have listed. */
  public static Set<String> namesIn(ClassLoader loader) {
    Set<String> names = new LinkedHashSet<>();
    try {
      for (URL index : Collections.list(loader.getResources(RESOURCE))) {
        URLConnection connection = index.openConnection();
        // A cached connection would keep the jar open for good.
        connection.setUseCaches(false);
        try (InputStream in = connection.getInputStream()) {
          names.addAll(lines(in.readAllBytes()));
        }
      }
    } catch (IOException e) {
      throw new MappingException("cannot read a " + RESOURCE + " of the class path: " + e, e);
    }
    return names;
  }

  private List<Class<?>> load(ClassLoader loader) {
    Set<String> names = new LinkedHashSet<>(agentNames);
    names.addAll(namesIn(loader));
    return names.stream().flatMap(name -> loadable(name, loader).stream()).toList();
  }

  private static Optional<Class<?>> loadable(String name, ClassLoader loader) {
    try {
      Class<?> type = Class.forName(name, false, loader);
      boolean storable = type.isRecord() || type.isEnum() || PersistentTypes.isPersistent(type);
      return storable && !TypeNames.of(type).isEmpty() ? Optional.of(type) : Optional.empty();
    } catch (ClassNotFoundException | LinkageError leftOutOfThisProgram) {
      return Optional.empty();
    }
  }

  private static List<String> readAgentFile() {
    String file = System.getProperty(AGENT_PROPERTY);
    try {
      return file == null ? List.of() : lines(Files.readAllBytes(Path.of(file)));
    } catch (IOException e) {
      throw new MappingException(
          "cannot read the file that the property " + AGENT_PROPERTY + " names: " + e, e);
    }
  }

  private static List<String> lines(byte[] text) {
    return new String(text, StandardCharsets.UTF_8).lines().map(String::strip).toList();
  }
}
