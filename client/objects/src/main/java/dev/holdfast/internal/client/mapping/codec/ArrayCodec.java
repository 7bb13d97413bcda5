package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stores a byte array as a byte string, and other arrays by element. Thread-safe. */
final class ArrayCodec extends Codec {
  private final Class<?> declared;
  private final Codec element;
  private final Codecs codecs;
  private final KnownTypes types;

  ArrayCodec(DeclaredType type, Codecs codecs, KnownTypes types) {
    this.declared = type.raw();
    this.element = codecs.of(type.argument(0));
    this.codecs = codecs;
    this.types = types;
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    Class<?> actual = value.getClass();
    if (actual != declared) {
      // Generic code passes an Object[] off as a T[], so only the elements are checked.
      if (!(value instanceof Object[]) || declared.getComponentType().isPrimitive()) {
        throw ValueMismatchException.polluted(value, declared);
      }
      String name = declared.isInstance(value) ? nameOf(actual) : null;
      if (name != null) {
        int inside = ValueShapes.deeper(depth, ValueShapes.Typed.LEVELS);
        Value content = codecs.of(DeclaredType.of(actual)).encode(value, encoder, inside);
        return new ValueShapes.Typed(name, content).stored();
      }
    }
    encoder.mutable(value, this);
    if (value instanceof byte[] bytes) {
      return new Value.Bytes(bytes.clone());
    }
    int inside = ValueShapes.deeper(depth, 1);
    Value[] elements = new Value[Array.getLength(value)];
    for (int i = 0; i < elements.length; i++) {
      try {
        int mark = encoder.mark();
        elements[i] = element.encode(Array.get(value, i), encoder, inside);
        encoder.placed(mark, i);
      } catch (RuntimeException e) {
        throw ValueMismatchException.within("[" + i + "]", e);
      }
    }
    return new Value.Array(Arrays.asList(elements));
  }

  @Override
  @Nullable Object decodeValue(Value stored, Decoder decoder) {
    if (stored instanceof Value.Bytes bytes && declared == byte[].class) {
      return decoder.mutable(bytes.value().clone(), declared);
    }
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    if (typed != null && typed.name().endsWith("[]")) {
      Class<?> actual = types.valueClass(typed.name(), declared);
      if (!declared.isAssignableFrom(actual)) {
        throw ValueMismatchException.stored(stored, declared);
      }
      return codecs.of(DeclaredType.of(actual)).decode(typed.content(), decoder);
    }
    List<Value> elements = StoredContainer.of(stored).elements();
    if (elements == null) {
      throw ValueMismatchException.stored(stored, declared);
    }
    Object array = Array.newInstance(declared.getComponentType(), elements.size());
    for (int i = 0; i < elements.size(); i++) {
      decoder.enter(i, true);
      try {
        Array.set(array, i, element.decode(elements.get(i), decoder));
      } catch (RuntimeException e) {
        throw ValueMismatchException.within("[" + i + "]", e);
      } finally {
        decoder.leave();
      }
    }
    return decoder.mutable(array, declared);
  }

  @Override
  StoredPart examineValue(Value stored) {
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    if (typed != null && typed.name().endsWith("[]")) {
      Class<?> actual = types.valueClassIfKnown(typed.name(), declared);
      return actual == null
          ? StoredPart.plain(stored)
          : typed.around(codecs.of(DeclaredType.of(actual)).examine(typed.content()));
    }
    List<Value> elements = StoredContainer.of(stored).elements();
    return elements == null || declared.getComponentType().isPrimitive()
        ? StoredPart.plain(stored)
        : StoredPart.of(
            stored,
            new StoredPart.Elements(
                elements.stream().map(element::examine).toList(), StoredPart.Layout.ARRAY));
  }

  /** Returns null if the type has no usable name. The array then loads as the declared type. */
  private @Nullable String nameOf(Class<?> actual) {
    try {
      return types.valueName(actual, declared);
    } catch (MappingException unknown) {
      return null;
    }
  }
}
