package dev.holdfast.internal.client.mapping;

import dev.holdfast.Options;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.Converters;
import dev.holdfast.internal.client.mapping.codec.KnownTypes;
import dev.holdfast.internal.client.mapping.codec.UnknownComponents;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.TypeIndexes;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The classes and codecs of one store. Each class is mapped when it is first used. Failures are
 * MappingExceptions. Thread-safe.
 */
public final class Mapping {
  private final KnownTypes types;
  private final Codecs codecs;
  private final Map<Class<?>, ClassMapping> classes = new ConcurrentHashMap<>();
  private final Map<Class<?>, ValueCodec> valueCodecs = new ConcurrentHashMap<>();

  private final Map<List<Class<?>>, Object> derived = new ConcurrentHashMap<>();

  public Mapping(Options options) {
    Converters converters = new Converters(options.converters());
    this.types = new KnownTypes(options.types(), converters.types(), new TypeIndexes()::around);
    this.codecs = new Codecs(types, converters);
  }

  /** Returns a class's mapping. If it is not persistent or enhanced, the error shows the fix. */
  public ClassMapping of(Class<?> type) {
    ClassMapping known = classes.get(type);
    if (known != null) {
      return known;
    }
    // Map the class outside the map's lock, since that runs the initializers of enums.
    ClassMapping made = new ClassMapping(type, codecs);
    return Objects.requireNonNullElse(classes.putIfAbsent(type, made), made);
  }

  /** Keeps one thing of each kind that is derived from a class, for as long as the store. */
  public <T> T derived(Class<?> from, Class<T> kind, Supplier<T> maker) {
    return kind.cast(derived.computeIfAbsent(List.of(from, kind), unused -> maker.get()));
  }

  public KnownTypes types() {
    return types;
  }

  /** Returns the codec for a part of a field's value. */
  public ValueCodec codec(DeclaredType type) {
    return new ValueCodec("value", codecs.of(type));
  }

  /** Returns the type that values of a type are stored as, which differs if it has a converter. */
  public DeclaredType storedType(DeclaredType type) {
    return codecs.storedType(type);
  }

  /** Returns the class that a stored type name stands for, among the subtypes of another. */
  public ClassMapping resolve(String storedType, Class<?> expected) {
    return of(types.objectClass(storedType, expected));
  }

  /**
   * Like {@link #resolve}, for an object that the program has used, so that its class is mapped.
   */
  public ClassMapping resolveUsed(String storedType) {
    List<ClassMapping> used =
        classes.values().stream().filter(type -> type.isStoredAs(storedType)).toList();
    return used.size() == 1 ? used.get(0) : resolve(storedType, Object.class);
  }

  /**
   * Returns a class's mapping if the class is persistent, concrete and without a known subclass, or
   * else null. A reference to such a class can become an instance before its record is fetched.
   * Fast.
   */
  public @Nullable ClassMapping soleClass(Class<?> expected) {
    return types.isSole(expected) ? of(expected) : null;
  }

  /** Whether a record was loaded with stored components that its class lacks. */
  public boolean hasUnknownComponents(Record value) {
    return !codecs.unknownComponents().of(value).isEmpty();
  }

  public UnknownComponents unknownComponents() {
    return codecs.unknownComponents();
  }

  /** Whether these are this store's codecs. */
  public boolean has(@Nullable Codecs others) {
    return codecs == others;
  }

  /** Returns the codec for values outside any field, such as the value of a root. */
  public ValueCodec codec(Class<?> declared) {
    return valueCodecs.computeIfAbsent(
        declared, unused -> new ValueCodec("value", codecs.of(DeclaredType.of(declared))));
  }
}
