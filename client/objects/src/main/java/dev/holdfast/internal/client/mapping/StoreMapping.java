package dev.holdfast.internal.client.mapping;

import dev.holdfast.Options;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.Converters;
import dev.holdfast.internal.client.mapping.codec.KnownTypes;
import dev.holdfast.internal.client.mapping.codec.PlacedCodec;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.TypeIndexes;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Maps each class when it is first used. Thread-safe. */
final class StoreMapping implements Mapping {
  private final KnownTypes types;
  private final Codecs codecs;
  private final Map<Class<?>, ClassMapping> classes = new ConcurrentHashMap<>();
  private final Map<Class<?>, ValueCodec> valueCodecs = new ConcurrentHashMap<>();

  StoreMapping(Options options) {
    Converters converters = new Converters(options.converters());
    this.types = new KnownTypes(options.types(), converters.types(), new TypeIndexes()::around);
    this.codecs = new Codecs(types, converters);
  }

  @Override
  public ClassMapping of(Class<?> type) {
    ClassMapping known = classes.get(type);
    if (known != null) {
      return known;
    }
    // Map the class outside the map's lock, since that runs the initializers of enums.
    ClassMapping made = new PersistentClass(type, codecs);
    return Objects.requireNonNullElse(classes.putIfAbsent(type, made), made);
  }

  @Override
  public ClassMapping resolve(String storedType, Class<?> expected) {
    return of(types.objectClass(storedType, expected));
  }

  @Override
  public @Nullable ClassMapping soleClass(Class<?> expected) {
    return types.isSole(expected) ? of(expected) : null;
  }

  @Override
  public boolean hasUnknownComponents(Record value) {
    return !codecs.unknownComponents().of(value).isEmpty();
  }

  @Override
  public ValueCodec codec(Class<?> declared) {
    return valueCodecs.computeIfAbsent(
        declared, unused -> new PlacedCodec("value", codecs.of(DeclaredType.of(declared))));
  }
}
