package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.RenamedFrom;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The codec for a declared type that leaves the value's class open: Object, an interface, a
 * collection or a persistent class. A value whose class JSON cannot tell is stored with its type's
 * name. Thread-safe.
 */
public final class OpenCodec extends Codec {
  /** The stored name and the codec for the values of one class. */
  private record Named(String name, Codec codec) {}

  private final Class<?> declared;
  private final Codecs codecs;
  private final KnownTypes types;
  private final ContainerCodec containers;
  private final @Nullable TypeArguments arguments;
  private final Set<Class<?>> checkedObjects = ConcurrentHashMap.newKeySet();
  private final Map<Class<?>, Named> named = new ConcurrentHashMap<>();

  OpenCodec(DeclaredType type, Codecs codecs, KnownTypes types) {
    this.declared = type.raw();
    this.codecs = codecs;
    this.types = types;
    this.arguments = TypeArguments.of(type);
    this.containers = new ContainerCodec(type, codecs);
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    if (value instanceof Enhanced object) {
      return reference(object, encoder);
    }
    if (!TrackingProxy.mayBeTracked(value)) {
      return encodeUntracked(value, false, encoder, depth);
    }
    Object content = GuardedContainer.contentOf(value);
    if (content != value && ContainerKind.refusesChanges(content.getClass())) {
      return encodeUntracked(content, false, encoder, depth);
    }
    Value stored =
        encodeUntracked(
            GuardedContainer.contentOf(encoder.mutable(value, this)), true, encoder, depth);
    encoder.encoded(value, stored);
    return stored;
  }

  /** Encodes a value that is not a wrapper. It is {@code shown} if the encoder has seen it. */
  private Value encodeUntracked(Object real, boolean shown, Encoder encoder, int depth) {
    if (real instanceof Enhanced object) {
      return reference(object, encoder);
    }
    if (!declared.isInstance(real)) {
      throw ValueMismatchException.polluted(real, declared);
    }
    Class<?> type = real.getClass();
    if (isPlain(real) && !codecs.isConverted(type)) {
      return codecs.of(DeclaredType.of(type)).encode(real, encoder, depth);
    }
    if (ContainerKind.isStorable(type) && !codecs.isConverted(type)) {
      boolean show = !shown && ContainerKind.mayChange(type);
      return containers.encode(show ? encoder.mutable(real, this) : real, encoder, depth);
    }
    Named form = named.get(type);
    if (form == null) {
      form = name(real);
      named.put(type, form);
    }
    int inside = ValueShapes.deeper(depth, ValueShapes.Typed.LEVELS);
    String storedAs =
        real instanceof Record ? codecs.unknownComponents().keptFor(real).typeName() : null;
    return new ValueShapes.Typed(
            storedAs != null ? storedAs : form.name, form.codec.encode(real, encoder, inside))
        .stored();
  }

  @Override
  @Nullable Object decodeValue(Value stored, Decoder decoder) {
    if (stored instanceof Value.Reference reference) {
      Object object = object(reference, decoder);
      if (arguments != null) {
        decoder.declare(object, arguments);
      }
      return object;
    }
    StoredContainer container = StoredContainer.of(stored);
    if (container.isContainer()) {
      return containers.decode(container, decoder);
    }
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    if (typed != null && !types.hasName(typed.name(), declared)) {
      return decodeUnknown(typed, decoder);
    }
    Class<?> type = typed != null ? types.valueClass(typed.name(), declared) : plainClass(stored);
    if (type == null || !declared.isAssignableFrom(type)) {
      throw ValueMismatchException.stored(stored, declared);
    }
    Codec codec = codecs.of(DeclaredType.of(type));
    if (codec instanceof OpenCodec) {
      throw ValueMismatchException.stored(stored, declared);
    }
    if (typed != null && type.isAnnotationPresent(RenamedFrom.class)) {
      codecs.unknownComponents().noteOtherForm();
    }
    return codec.decode(typed != null ? typed.content() : stored, decoder);
  }

  @Override
  StoredPart examineValue(Value stored) {
    StoredContainer container = StoredContainer.of(stored);
    if (container.isContainer()) {
      return containers.examine(container).within(stored, container::stored);
    }
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    if (typed == null) {
      return StoredPart.plain(stored);
    }
    boolean isKnown = types.hasName(typed.name(), declared);
    Class<?> type =
        isKnown ? types.valueClassIfKnown(typed.name(), declared) : types.fallbackRecord(declared);
    if (type == null) {
      return StoredPart.plain(stored);
    }
    StoredPart part = codecs.of(DeclaredType.of(type)).examine(typed.content());
    if (!isKnown && part.content() instanceof StoredPart.Members members) {
      part =
          StoredPart.of(
              part.stored(),
              new StoredPart.Members(type, members.known(), members.unknown(), true));
    }
    return isKnown || part.hasUnknown() ? typed.around(part) : StoredPart.plain(stored);
  }

  ContainerCodec containers() {
    return containers;
  }

  @Override
  public @Nullable Object absent(Decoder decoder) {
    return containers.empty(decoder);
  }

  /** Whether this codec has checked that references to a class can be stored and loaded. */
  public boolean hasAccepted(Class<?> type) {
    return checkedObjects.contains(type);
  }

  private Object object(Value.Reference reference, Decoder decoder) {
    try {
      return decoder.object(reference, declared);
    } catch (MappingException e) {
      throw ValueMismatchException.ofOtherVersion(String.valueOf(e.getMessage()));
    }
  }

  /** Loads a value of an unknown type as the fallback record, which keeps the type's name. */
  private Object decodeUnknown(ValueShapes.Typed typed, Decoder decoder) {
    Class<?> fallback =
        typed.content() instanceof Value.Struct ? types.fallbackRecord(declared) : null;
    if (fallback == null) {
      throw ValueMismatchException.ofOtherVersion(KnownTypes.unknown(typed.name(), declared));
    }
    Object record =
        Objects.requireNonNull(
            codecs.of(DeclaredType.of(fallback)).decode(typed.content(), decoder));
    UnknownComponents.Kept kept = codecs.unknownComponents().keptFor(record);
    codecs
        .unknownComponents()
        .keep(
            record,
            new UnknownComponents.Kept(kept.components(), kept.withFallbacks(), typed.name()));
    return record;
  }

  private Value reference(Enhanced object, Encoder encoder) {
    Class<?> type = object.getClass();
    if (!checkedObjects.contains(type)) {
      if (!declared.isInstance(object)) {
        throw ValueMismatchException.polluted(object, declared);
      }
      PersistentTypes.requireEnhanced(type);
      TypeNames.checked(type);
      types.requireLoadable(type, declared);
      checkedObjects.add(type);
    }
    Value reference = encoder.reference(object);
    if (arguments != null) {
      encoder.declare(object, arguments);
    }
    return reference;
  }

  private Named name(Object value) {
    Class<?> type = codecs.storedClassOf(value);
    if (type == null) {
      throw unsupported(value);
    }
    return new Named(types.valueName(type, declared), codecs.of(DeclaredType.of(type)));
  }

  /** Whether a value needs no type name, because {@link #plainClass} gives its class back. */
  private static boolean isPlain(Object value) {
    return value instanceof String
        || value instanceof Boolean
        || value instanceof Integer
        || value instanceof Double
        || value instanceof byte[]
        || (value instanceof Long number && number != number.intValue());
  }

  private static @Nullable Class<?> plainClass(Value stored) {
    if (stored instanceof Value.Text) {
      return String.class;
    } else if (stored instanceof Value.Bool) {
      return Boolean.class;
    } else if (stored instanceof Value.Bytes) {
      return byte[].class;
    } else if (stored instanceof Value.Int
        || stored instanceof Value.Real
        || stored instanceof Value.Decimal) {
      return ExactNumbers.natural(stored).getClass();
    }
    return null;
  }

  private static ValueMismatchException unsupported(Object value) {
    Class<?> type = value.getClass();
    if (PersistentTypes.isPersistent(type)) {
      PersistentTypes.requireEnhanced(type);
    }
    String fix;
    if (type.isHidden() || type.isAnonymousClass()) {
      fix = "it is a lambda or anonymous; use an enum, a record or a @Persistent class";
    } else if (value instanceof Collection || value instanceof Map) {
      fix = "copy it into an ArrayList, HashSet or HashMap, or add a Converter for it";
    } else if (Reflection.isJdk(type)) {
      fix = "add a Converter for it with Options.withConverter";
    } else {
      fix = "make it @Persistent or a record, or add a Converter with Options.withConverter";
    }
    return new ValueMismatchException(
        "a %s is not storable: %s; or make the field transient".formatted(type.getName(), fix));
  }
}
