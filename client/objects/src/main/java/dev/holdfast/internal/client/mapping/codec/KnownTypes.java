package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.Fallback;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.store.error.StoreException;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.math.RoundingMode;
import java.time.DayOfWeek;
import java.time.Month;
import java.time.format.FormatStyle;
import java.time.format.TextStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the class that a stored name stands for. A name is only ever looked up among classes that
 * the program has declared, so stored text cannot load a class. Thread-safe.
 */
public final class KnownTypes {
  private static final List<Class<?>> JDK_ENUMS =
      List.of(
          DayOfWeek.class,
          Month.class,
          ChronoUnit.class,
          ChronoField.class,
          FormatStyle.class,
          TextStyle.class,
          TimeUnit.class,
          RoundingMode.class);

  /** Types other than scalars that may be named as array components or inside a wider type. */
  private static final List<Class<?>> OTHER_JDK_TYPES =
      List.of(
          Object.class,
          Number.class,
          Comparable.class,
          CharSequence.class,
          Serializable.class,
          Collection.class,
          List.class,
          Set.class,
          Map.class,
          Optional.class,
          OptionalInt.class,
          OptionalLong.class,
          OptionalDouble.class);

  private static final int MOST_DIMENSIONS = 255;

  /** The subtypes of one expected class by name: the concrete persistent ones, and all. */
  private record Candidates(
      Map<String, List<Class<?>>> objects,
      Map<String, List<Class<?>>> all,
      boolean isSole,
      List<Class<?>> fallbacks) {}

  private final Function<Class<?>, Collection<Class<?>>> indexes;
  private final List<Class<?>> given = new ArrayList<>();
  private final Map<Class<?>, Candidates> candidates = new ConcurrentHashMap<>();

  /** For any class, {@code indexes} gives the listed classes that may be its subtypes. */
  public KnownTypes(
      List<Class<?>> registered,
      Collection<Class<?>> converted,
      Function<Class<?>, Collection<Class<?>>> indexes) {
    this.indexes = indexes;
    Stream.of(registered, converted, ScalarCodecs.types(), JDK_ENUMS, OTHER_JDK_TYPES)
        .forEach(given::addAll);
  }

  /** Whether a class is persistent and concrete, and has no known subclass. */
  public boolean isSole(Class<?> expected) {
    return candidatesOf(expected).isSole();
  }

  /** Returns the class of a stored object, which is the fallback if its own is unknown. */
  public Class<?> objectClass(String name, Class<?> expected) {
    Map<String, List<Class<?>>> objects = candidatesOf(expected).objects();
    Class<?> fallback =
        objects.containsKey(name) ? null : fallback(expected, KnownTypes::isInstantiable);
    return fallback != null ? fallback : find(name, expected, objects);
  }

  /**
   * Like {@link #objectClass}, but an object of an unknown class gets the expected class if that
   * can have instances. Such an instance fails at its first use, so its holder stays usable.
   */
  public Class<?> instanceClass(String name, Class<?> expected) {
    Candidates known = candidatesOf(expected);
    return !known.objects().containsKey(name)
            && isInstantiable(expected)
            && fallback(expected, KnownTypes::isInstantiable) == null
        ? expected
        : objectClass(name, expected);
  }

  /** Returns the record that stands in for one of an unknown type, or null if there is none. */
  @Nullable Class<?> fallbackRecord(Class<?> expected) {
    return fallback(expected, Class::isRecord);
  }

  /** Like {@link #valueClass}, but returns null if no class, or more than one, has the name. */
  @Nullable Class<?> valueClassIfKnown(String name, Class<?> expected) {
    try {
      return valueClass(name, expected);
    } catch (MappingException unknown) {
      return null;
    }
  }

  /** Whether any subtype of the expected class has this name. */
  boolean hasName(String name, Class<?> expected) {
    return name.endsWith("[]") || candidatesOf(expected).all().containsKey(name);
  }

  /** Returns the most general fallback among the subtypes: the one with the fewest superclasses. */
  private @Nullable Class<?> fallback(Class<?> expected, Predicate<Class<?>> kind) {
    List<Class<?>> found =
        candidatesOf(expected).fallbacks().stream()
            .filter(kind)
            .sorted(Comparator.comparingLong(KnownTypes::depthOf))
            .toList();
    if (found.size() > 1 && depthOf(found.get(0)) == depthOf(found.get(1))) {
      throw new MappingException(
          "both %s and %s are the @Fallback for a %s; keep it on one of them"
              .formatted(found.get(0).getName(), found.get(1).getName(), expected.getName()),
          null);
    }
    return found.isEmpty() ? null : found.get(0);
  }

  private static long depthOf(Class<?> type) {
    return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass).count();
  }

  /** Returns the known classes that a place of this type can hold, by name. */
  public List<Class<?>> subtypes(Class<?> expected) {
    return candidatesOf(expected).all().values().stream()
        .flatMap(List::stream)
        .distinct()
        .sorted(Comparator.comparing(Class::getName))
        .toList();
  }

  /** Returns all persistent classes that have this stored name. */
  public List<Class<?>> objectClasses(String name) {
    return candidatesOf(Object.class).objects().getOrDefault(name, List.of());
  }

  /** Returns the class of a value that is stored inside its owner. */
  public Class<?> valueClass(String name, Class<?> expected) {
    int end = name.length();
    int dimensions = 0;
    while (name.startsWith("[]", end - 2) && dimensions < MOST_DIMENSIONS) {
      end -= 2;
      dimensions++;
    }
    Class<?> bound = expected;
    for (int i = 0; i < dimensions; i++) {
      bound = bound.isArray() ? bound.getComponentType() : Object.class;
    }
    Class<?> type = find(name.substring(0, end), bound, candidatesOf(bound).all());
    for (int i = 0; i < dimensions; i++) {
      type = type.arrayType();
    }
    return type;
  }

  /** Refuses to store a persistent class whose type name would not lead back to that class. */
  void requireLoadable(Class<?> type, Class<?> expected) {
    String name = TypeNames.of(type);
    requireSame(type, find(name, expected, candidatesOf(expected).objects()), name, expected);
  }

  /** Returns the name to store a value under, after checking that it leads back to the class. */
  String valueName(Class<?> type, Class<?> expected) {
    if (type.isArray()) {
      Class<?> bound = expected.isArray() ? expected.getComponentType() : Object.class;
      return valueName(type.getComponentType(), bound) + "[]";
    }
    String simple = TypeNames.of(type);
    boolean shared = candidatesOf(expected).all().getOrDefault(simple, List.of()).size() > 1;
    String name = shared ? type.getName() : simple;
    requireSame(type, valueClass(name, expected), name, expected);
    return name;
  }

  private static void requireSame(Class<?> type, Class<?> found, String name, Class<?> expected) {
    if (found != type) {
      throw ambiguous(name, expected, List.of(type, found));
    }
  }

  private static Class<?> find(String name, Class<?> expected, Map<String, List<Class<?>>> among) {
    List<Class<?>> found = among.get(name);
    if (found == null) {
      throw new MappingException(unknown(name, expected), null);
    }
    if (found.size() > 1) {
      throw ambiguous(name, expected, found);
    }
    return found.get(0);
  }

  static String unknown(String name, Class<?> expected) {
    return ("no known class has the type name %s and is a %s; compile the class in a module that is"
            + " enhanced, or register it with Options.withTypes; if it has another name now, give"
            + " it @RenamedFrom; if only a newer version has it, update the program or declare a"
            + " @Fallback")
        .formatted(StoreException.quote(name), expected.getTypeName());
  }

  private Candidates candidatesOf(Class<?> expected) {
    Candidates known = candidates.get(expected);
    if (known == null) {
      // Gather outside the map's lock, since that loads classes.
      known = gather(expected);
      candidates.put(expected, known);
    }
    return known;
  }

  private Candidates gather(Class<?> expected) {
    Deque<Class<?>> waiting = new ArrayDeque<>(given);
    waiting.add(expected);
    waiting.addAll(indexes.apply(expected));
    Set<Class<?>> seen = new HashSet<>();
    Map<String, List<Class<?>>> objects = new HashMap<>();
    Map<String, List<Class<?>>> all = new HashMap<>();
    List<Class<?>> fallbacks = new ArrayList<>();
    boolean hasSubclass = false;
    for (Class<?> type = waiting.poll(); type != null; type = waiting.poll()) {
      boolean fits = expected.isAssignableFrom(type) || expected == Object.class;
      if (!fits || type == void.class || type.isArray() || !seen.add(type)) {
        continue;
      }
      if (type.isSealed() && !type.isEnum() && !Reflection.isJdk(type)) {
        waiting.addAll(List.of(type.getPermittedSubclasses()));
      }
      hasSubclass |= type != expected;
      // A type of the JDK, such as Object, says nothing about what an unknown class is like.
      if (!Reflection.isJdk(expected) && type.isAnnotationPresent(Fallback.class)) {
        fallbacks.add(type);
      }
      for (String name : TypeNames.ofValue(type)) {
        all.computeIfAbsent(name, unused -> new ArrayList<>()).add(type);
      }
      if (isInstantiable(type)) {
        for (String name : TypeNames.all(type)) {
          objects.computeIfAbsent(name, unused -> new ArrayList<>()).add(type);
        }
      }
    }
    return new Candidates(objects, all, isInstantiable(expected) && !hasSubclass, fallbacks);
  }

  private static boolean isInstantiable(Class<?> type) {
    return PersistentTypes.isPersistent(type) && !Modifier.isAbstract(type.getModifiers());
  }

  private static MappingException ambiguous(String name, Class<?> expected, List<Class<?>> types) {
    return new MappingException(
        ("the type name %s could mean %s where a %s is expected; declare a narrower type, or give"
                + " the one that is not stored yet another name: a persistent class with"
                + " @Persistent(\"OtherName\"), a record or enum by renaming it")
            .formatted(
                StoreException.quote(name),
                types.stream().map(Class::getTypeName).sorted().collect(Collectors.joining(" or ")),
                expected.getTypeName()),
        null);
  }
}
