package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.Fallback;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Stores an enum constant as its name. Thread-safe. */
final class EnumCodec extends Codec {
  private final Class<?> type;
  private final List<String> typeNames;
  private final Map<String, Object> constants = new HashMap<>();
  private final IdentityHashMap<Object, Value> storedNames = new IdentityHashMap<>();
  private final UnknownComponents unknown;
  private final @Nullable Object fallback;
  private final boolean hasFormerNames;

  EnumCodec(Class<?> type, UnknownComponents unknown) {
    this.type = type;
    this.typeNames = TypeNames.ofValue(type);
    this.unknown = unknown;
    List<MemberName> names = new ArrayList<>();
    List<Object> fallbacks = new ArrayList<>();
    for (Object constant : type.getEnumConstants()) {
      Field field = Reflection.field(type, ((Enum<?>) constant).name());
      MemberName name = MemberName.of(field.getName(), field);
      name.all().forEach(each -> constants.put(each, constant));
      names.add(name);
      storedNames.put(constant, Value.of(name.current()));
      if (field.isAnnotationPresent(Fallback.class)) {
        fallbacks.add(constant);
      }
    }
    MemberName.requireDistinct(names, type);
    if (fallbacks.size() > 1) {
      throw new MappingException(
          "%s has @Fallback on %s; keep it on one constant".formatted(type.getName(), fallbacks),
          null);
    }
    this.hasFormerNames = constants.size() > storedNames.size();
    this.fallback = fallbacks.isEmpty() ? null : fallbacks.get(0);
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (!type.isInstance(value)) {
      throw ValueMismatchException.polluted(value, type);
    }
    return Objects.requireNonNull(storedNames.get(value));
  }

  @Override
  Object decodeValue(Value stored, Decoder decoder) {
    if (!(stored instanceof Value.Text text)) {
      throw ValueMismatchException.stored(stored, type);
    }
    Object constant = constants.get(text.value());
    if (constant != null) {
      if (hasFormerNames && !stored.equals(storedNames.get(constant))) {
        unknown.noteOtherForm();
      }
      return constant;
    }
    if (fallback == null || decoder.origin() == null) {
      throw ValueMismatchException.ofOtherVersion(
          "%s has no constant %s; add it, or put @RenamedFrom on the one that took its place, or mark one as the @Fallback"
              .formatted(type.getName(), StoreException.quote(text.value())));
    }
    unknown.noteConstant();
    return fallback;
  }

  @Override
  StoredPart examineValue(Value stored) {
    Object constant =
        stored instanceof Value.Text text ? constants.getOrDefault(text.value(), fallback) : null;
    return constant != null && stored instanceof Value.Text text
        ? StoredPart.constant(stored, constant, !constants.containsKey(text.value()))
        : StoredPart.plain(stored);
  }

  @Override
  boolean answersTo(String typeName) {
    return typeNames.contains(typeName);
  }
}
