package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Stores an enum constant as its name. Thread-safe. */
final class EnumCodec extends Codec {
  private final Class<?> type;
  private final List<String> typeNames;
  private final Map<String, Object> constants = new HashMap<>();
  private final List<Value> storedNames = new ArrayList<>();

  EnumCodec(Class<?> type) {
    this.type = type;
    this.typeNames = TypeNames.ofValue(type);
    List<MemberName> names = new ArrayList<>();
    for (Object constant : type.getEnumConstants()) {
      String current = ((Enum<?>) constant).name();
      MemberName name = MemberName.of(current, Reflection.field(type, current));
      name.all().forEach(each -> constants.put(each, constant));
      names.add(name);
      storedNames.add(Value.of(name.current()));
    }
    MemberName.requireDistinct(names, type);
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (!type.isInstance(value)) {
      throw ValueMismatchException.polluted(value, type);
    }
    return storedNames.get(((Enum<?>) value).ordinal());
  }

  @Override
  Object decodeValue(Value stored, Decoder decoder) {
    if (!(stored instanceof Value.Text text)) {
      throw ValueMismatchException.stored(stored, type);
    }
    Object constant = constants.get(text.value());
    if (constant == null) {
      throw new ValueMismatchException(
          "%s has no constant %s; add it, or put @RenamedFrom on the one that took its place"
              .formatted(type.getName(), StoreException.quote(text.value())));
    }
    return constant;
  }

  @Override
  boolean answersTo(String typeName) {
    return typeNames.contains(typeName);
  }
}
