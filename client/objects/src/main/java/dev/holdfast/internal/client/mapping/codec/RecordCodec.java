package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.DroppedComponents;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.engine.format.SmallMap;
import dev.holdfast.store.Value;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Stores a record as a struct, and loads it through its canonical constructor. Thread-safe. */
final class RecordCodec extends Codec {
  private record Component(MemberName name, Field field, Codec codec, boolean mayChange) {}

  @SuppressWarnings("ArrayRecordComponent") // all structs share the keys; nothing compares them
  private record Layout(
      List<Component> components, String[] keys, Set<String> known, Constructor<?> constructor) {}

  private final DeclaredType type;
  private final List<String> typeNames;
  private final Codecs codecs;

  /** Made at the first use, since a record may contain its own type. */
  private volatile @Nullable Layout layout;

  RecordCodec(DeclaredType type, Codecs codecs) {
    this.type = type;
    this.typeNames = TypeNames.ofValue(type.raw());
    this.codecs = codecs;
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (!type.raw().isInstance(value)) {
      throw ValueMismatchException.polluted(value, type.raw());
    }
    int inside = ValueShapes.deeper(depth, 1);
    Layout shape = layout();
    UnknownComponents.Kept kept = codecs.unknownComponents().keptFor(value);
    Value[] values = new Value[shape.keys.length];
    for (int i = 0; i < values.length; i++) {
      Component component = shape.components.get(i);
      try {
        int mark = encoder.mark();
        // Read the field, since the accessor may return a copy.
        values[i] =
            component.codec.encode(Reflection.read(component.field, value), encoder, inside);
        encoder.placed(mark, i);
        Value loaded = kept.withFallbacks().get(shape.keys[i]);
        if (loaded != null) {
          values[i] =
              UnknownPartCarrier.carry(component.codec, loaded, values[i], encoder.carrying());
        }
      } catch (RuntimeException e) {
        throw ValueMismatchException.within("." + shape.keys[i], e);
      }
    }
    Map<String, Value> members = SmallMap.of(shape.keys, values);
    Map<String, Value> more = kept.components();
    if (!more.isEmpty()) {
      members = new LinkedHashMap<>(members);
      members.putAll(more);
    }
    return new Value.Struct(members);
  }

  @Override
  Object decodeValue(Value stored, Decoder decoder) {
    if (!(stored instanceof Value.Struct struct)) {
      throw ValueMismatchException.stored(stored, type.raw());
    }
    Layout shape = layout();
    @Nullable Object[] arguments = new Object[shape.keys.length];
    int found = 0;
    for (int i = 0; i < arguments.length; i++) {
      Component component = shape.components.get(i);
      Value member = RenamedValues.storedIn(component.name, struct.members());
      found += member == null ? 0 : 1;
      if (member == null
          || (!component.name.former().isEmpty()
              && component.name.former().stream().anyMatch(struct.members()::containsKey))) {
        codecs.unknownComponents().noteOtherForm();
      }
      decoder.enter(i, false);
      try {
        requireNoClash(component, struct);
        arguments[i] = component.codec.decode(member, decoder);
      } catch (RuntimeException e) {
        throw ValueMismatchException.within("." + shape.keys[i], e);
      } finally {
        decoder.leave();
      }
    }
    Object record = construct(shape.constructor, arguments);
    for (int i = 0; i < arguments.length; i++) {
      reportCopy(shape.components.get(i), record, arguments[i], decoder);
    }
    if (found < struct.members().size() || codecs.unknownComponents().hasMetConstant()) {
      keepUnknown(record, struct);
    }
    return record;
  }

  @Override
  StoredPart examineValue(Value stored) {
    if (!(stored instanceof Value.Struct struct)) {
      return StoredPart.plain(stored);
    }
    Map<String, Value> unknown = unknownIn(struct);
    DroppedComponents dropped = type.raw().getAnnotation(DroppedComponents.class);
    if (dropped != null) {
      Stream.of(dropped.value()).forEach(unknown::remove);
    }
    return StoredPart.of(
        stored, new StoredPart.Members(type.raw(), knownIn(struct), unknown, false));
  }

  private Map<String, StoredPart> knownIn(Value.Struct struct) {
    Map<String, StoredPart> known = new LinkedHashMap<>();
    for (Component component : layout().components) {
      Value member = RenamedValues.storedIn(component.name, struct.members());
      if (member != null) {
        known.put(component.name.current(), component.codec.examine(member));
      }
    }
    return known;
  }

  private Map<String, Value> unknownIn(Value.Struct struct) {
    Map<String, Value> unknown = new LinkedHashMap<>(struct.members());
    unknown.keySet().removeAll(layout().known);
    return unknown;
  }

  private void keepUnknown(Object record, Value.Struct struct) {
    Map<String, Value> withFallbacks = new HashMap<>();
    if (codecs.unknownComponents().hasMetConstant()) {
      knownIn(struct)
          .forEach(
              (name, part) -> {
                if (part.hasFallback()) {
                  withFallbacks.put(name, part.stored());
                }
              });
    }
    Map<String, Value> unknown = unknownIn(struct);
    if (!unknown.isEmpty() || !withFallbacks.isEmpty()) {
      codecs
          .unknownComponents()
          .keep(record, new UnknownComponents.Kept(unknown, withFallbacks, null));
    }
  }

  private static void requireNoClash(Component component, Value.Struct struct) {
    String clash = RenamedValues.clash(component.name, struct.members());
    if (clash != null) {
      throw ValueMismatchException.ofOtherVersion(
          clash + "; put a new record with the value that should stay in its place");
    }
  }

  @Override
  boolean answersTo(String typeName) {
    return typeNames.contains(typeName);
  }

  private Object construct(Constructor<?> constructor, @Nullable Object[] arguments) {
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw ValueMismatchException.thrownBy(
          "the constructor of " + type.raw().getName(),
          Objects.requireNonNullElse(e.getCause(), e));
    }
  }

  /** Tells the decoder if the constructor copied its argument, since the copy can change too. */
  private static void reportCopy(
      Component component, Object record, @Nullable Object argument, Decoder decoder) {
    Object kept = component.mayChange ? Reflection.read(component.field, record) : argument;
    if (kept != argument) {
      decoder.copied();
    }
  }

  private Layout layout() {
    Layout known = layout;
    if (known == null) {
      known = findLayout();
      layout = known;
    }
    return known;
  }

  private Layout findLayout() {
    Class<?> raw = type.raw();
    List<Component> components = new ArrayList<>();
    for (RecordComponent component : raw.getRecordComponents()) {
      DeclaredType declared = type.member(component.getGenericType());
      components.add(
          new Component(
              MemberName.of(component.getName(), component),
              Reflection.open(Reflection.field(raw, component.getName()), raw),
              codecs.of(declared),
              codecs.mayChangeInPlace(declared)));
    }
    List<MemberName> names = components.stream().map(Component::name).toList();
    Class<?>[] parameters =
        components.stream().map(each -> each.field.getType()).toArray(Class<?>[]::new);
    try {
      return new Layout(
          components,
          names.stream().map(MemberName::current).toArray(String[]::new),
          MemberName.requireDistinct(names, raw),
          Reflection.open(raw.getDeclaredConstructor(parameters), raw));
    } catch (NoSuchMethodException e) {
      throw new ValueMismatchException(
          raw.getName() + " has no canonical constructor; keep shrinkers off it", e);
    }
  }
}
