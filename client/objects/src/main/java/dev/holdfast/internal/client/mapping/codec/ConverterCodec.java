package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.Converter;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Stores a value in the form that the program's converter gives it. Thread-safe. */
@SuppressWarnings("UnnecessaryMethodReference") // the references hide the callers' other methods
final class ConverterCodec extends Codec {
  private final Class<?> declared;
  private final Converter<?, ?> converter;
  private final Codecs codecs;
  private final Codec references;
  private final DeclaredType storedType;
  private final List<String> names;
  private final boolean mayChange;
  private final boolean mayGiveReference;

  ConverterCodec(Class<?> declared, Converter<?, ?> converter, Codecs codecs, Codec references) {
    this.declared = declared;
    this.converter = converter;
    this.codecs = codecs;
    this.references = references;
    this.storedType = DeclaredType.of(converter.storedType());
    this.names = TypeNames.ofValue(converter.type());
    this.mayChange = !Codecs.isConstant(declared);
    Class<?> stored = converter.storedType();
    this.mayGiveReference =
        PersistentTypes.isPersistent(stored)
            || !Modifier.isFinal(stored.getModifiers())
            || codecs.isConverted(stored);
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (value instanceof Enhanced) {
      if (mayGiveReference) {
        throw new ValueMismatchException(
            "a persistent object could not be told from what the Converter for %s gives; convert to a final type, such as String or a record"
                .formatted(converter.type().getName()));
      }
      return references.encode(value, encoder, depth);
    }
    Object real = TrackingProxy.untracked(value);
    Converter<?, ?> nearest = codecs.converterOfValue(real);
    if (nearest != null && nearest != converter && declared.isAssignableFrom(nearest.type())) {
      // A subtype with its own converter is stored with its name, as in a field of an open type.
      return references.encode(value, encoder, depth);
    }
    if (mayChange(real)) {
      encoder.mutable(value, this);
    }
    if (!declared.isInstance(real)) {
      throw ValueMismatchException.polluted(real, declared);
    }
    Object converted = call("toStored", () -> toStored(converter, real));
    requireComesBack(real, converted);
    // Pass on only references: the program's value is lent as a whole, not its stored form.
    return storedCodec().encode(converted, encoder::reference, depth);
  }

  @Override
  @Nullable Object decodeValue(Value stored, Decoder decoder) {
    if (stored instanceof Value.Reference && !mayGiveReference) {
      return references.decode(stored, decoder);
    }
    if (isOfSubtype(stored)) {
      return references.decode(stored, decoder);
    }
    // Pass on only references, so that the converter gets no tracked collection.
    Object converted = storedCodec().decode(stored, decoder::object);
    if (converted == null) {
      return null;
    }
    Object value = call("fromStored", () -> fromStored(converter, converted));
    if (!declared.isInstance(value)) {
      throw new ValueMismatchException(
          "the Converter for %s gave a %s, where a %s is declared; add one for that type"
              .formatted(
                  converter.type().getName(), value.getClass().getName(), declared.getName()));
    }
    // Pass the value's own class, so that no tracked collection can replace the value.
    return mayChange(value) ? decoder.mutable(value, value.getClass()) : value;
  }

  @Override
  StoredPart examineValue(Value stored) {
    return isOfSubtype(stored) ? references.examine(stored) : storedCodec().examine(stored);
  }

  /** Refuses a name that may belong to the converter's result instead. */
  @Override
  boolean answersTo(String typeName) {
    return names.contains(typeName)
        && !storedType.raw().isAssignableFrom(converter.type())
        && !codecs.isConverted(storedType.raw());
  }

  private boolean mayChange(Object value) {
    return mayChange && !ValueClasses.isImmutable(value.getClass());
  }

  /** Whether a value is tagged with the name of a subtype that has a converter of its own. */
  private boolean isOfSubtype(Value stored) {
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    return typed != null && codecs.convertsSubtype(converter.type(), typed.name());
  }

  /**
   * Refuses a value of a subclass whose added fields the converter drops. That shows when the value
   * comes back as the converter's own type, and is not equal to the original.
   */
  private void requireComesBack(Object value, Object converted) {
    Class<?> type = value.getClass();
    if (type == converter.type() || !ValueClasses.addsFields(type, converter.type())) {
      return;
    }
    Object back = call("fromStored", () -> fromStored(converter, converted));
    if (back.getClass() == converter.type() && !value.equals(back)) {
      throw new ValueMismatchException(
          "a %s would come back as a %s, without what it adds; add a Converter for it"
              .formatted(type.getName(), converter.type().getName()));
    }
  }

  private Codec storedCodec() {
    Codec codec = codecs.of(storedType);
    if (codec instanceof ConverterCodec next && next.converter == converter) {
      throw new ValueMismatchException(
          "the Converter for %s applies to its own result; convert to another type"
              .formatted(converter.type().getName()));
    }
    return codec;
  }

  private Object call(String method, Supplier<@Nullable Object> conversion) {
    Object result;
    try {
      result = conversion.get();
    } catch (RuntimeException e) {
      throw ValueMismatchException.thrownBy(describe(method), e);
    }
    if (result == null) {
      throw new ValueMismatchException(describe(method) + " returned null; it must return a value");
    }
    return result;
  }

  private String describe(String method) {
    return method + " of the Converter for " + converter.type().getName();
  }

  private static <T> Object toStored(Converter<T, ?> converter, Object value) {
    return converter.toStored(converter.type().cast(value));
  }

  @SuppressWarnings("unchecked") // Class.cast would refuse the box of a primitive stored type
  private static <S> Object fromStored(Converter<?, S> converter, Object stored) {
    return converter.fromStored((S) stored);
  }
}
