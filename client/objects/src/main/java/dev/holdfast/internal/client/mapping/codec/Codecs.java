package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.Converter;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import java.lang.invoke.MethodType;
import java.lang.reflect.RecordComponent;
import java.time.ZoneId;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses the codec of a declared type. Thread-safe. */
public final class Codecs {
  /** Bounds the search, since a generic record can unfold into ever new types. */
  private static final int MOST_TYPES_EXAMINED = 200;

  private final KnownTypes types;
  private final Converters converters;
  private final UnknownComponents unknownComponents = new UnknownComponents();
  private final Map<DeclaredType, Codec> codecs = new ConcurrentHashMap<>();

  public Codecs(KnownTypes types, Converters converters) {
    this.types = types;
    this.converters = converters;
  }

  public UnknownComponents unknownComponents() {
    return unknownComponents;
  }

  public Codec of(DeclaredType type) {
    Codec codec = codecs.get(type);
    if (codec == null) {
      // Not computeIfAbsent: creating a codec asks for the codecs of its parts.
      codec = create(type);
      codecs.put(type, codec);
    }
    return codec;
  }

  /** Returns the class whose name tags a value of an open type, or null if it is not storable. */
  @Nullable Class<?> storedClassOf(Object value) {
    Class<?> type =
        value instanceof Enum<?> constant ? constant.getDeclaringClass() : value.getClass();
    Converter<?, ?> converter = converterOf(type);
    if (converter != null) {
      return converter.type();
    }
    if (isBuiltIn(type)) {
      return type;
    }
    return value instanceof ZoneId ? ZoneId.class : null;
  }

  public boolean isConverted(Class<?> type) {
    return converterOf(type) != null;
  }

  public DeclaredType storedType(DeclaredType type) {
    Converter<?, ?> converter = converterOf(type.raw());
    return converter == null ? type : DeclaredType.of(converter.storedType());
  }

  @Nullable Converter<?, ?> converterOfValue(Object value) {
    return converterOf(value.getClass());
  }

  /** Whether a subtype with this stored name has a converter of its own. */
  boolean convertsSubtype(Class<?> type, String name) {
    return converters.types().stream()
        .anyMatch(
            it -> it != type && type.isAssignableFrom(it) && TypeNames.ofValue(it).contains(name));
  }

  public boolean isScalar(Class<?> type) {
    boolean primitiveOrBox = MethodType.methodType(type).unwrap().returnType().isPrimitive();
    return (primitiveOrBox || type == String.class) && !isConverted(type);
  }

  public boolean mayChangeInPlace(DeclaredType type) {
    Set<DeclaredType> seen = new HashSet<>();
    Deque<DeclaredType> waiting = new ArrayDeque<>(List.of(type));
    for (DeclaredType next = waiting.poll(); next != null; next = waiting.poll()) {
      Class<?> raw = next.raw();
      if (!seen.add(next) || isConstant(raw) || PersistentTypes.isPersistent(raw)) {
        continue;
      }
      if (isConverted(raw) || seen.size() > MOST_TYPES_EXAMINED) {
        return true;
      }
      if (OptionalCodec.handles(raw)) {
        waiting.add(OptionalCodec.contentOf(next));
      } else if (raw.isRecord()) {
        for (RecordComponent component : raw.getRecordComponents()) {
          waiting.add(next.member(component.getGenericType()));
        }
      } else if (raw.isInterface() && raw.isSealed()) {
        Stream.of(raw.getPermittedSubclasses()).map(DeclaredType::of).forEach(waiting::add);
      } else {
        return true;
      }
    }
    return false;
  }

  /** Whether the stored form of a value of this type can never change. */
  static boolean isConstant(Class<?> type) {
    return type.isEnum() || ScalarCodecs.includes(type);
  }

  private Codec create(DeclaredType type) {
    Class<?> raw = type.raw();
    Converter<?, ?> converter = converterOf(raw);
    if (converter != null) {
      return new ConverterCodec(raw, converter, this, new OpenCodec(type, this, types));
    }
    Codec scalar = ScalarCodecs.of(raw);
    if (scalar != null) {
      return scalar;
    } else if (raw.isEnum()) {
      return new EnumCodec(raw, unknownComponents);
    } else if (raw.isRecord()) {
      return new RecordCodec(type, this);
    } else if (raw.isArray()) {
      return new ArrayCodec(type, this, types);
    } else if (OptionalCodec.handles(raw)) {
      return new OptionalCodec(raw, of(OptionalCodec.contentOf(type)));
    }
    return new OpenCodec(type, this, types);
  }

  /** Finds a converter. That of a supertype applies only to a type not storable without it. */
  private @Nullable Converter<?, ?> converterOf(Class<?> type) {
    if (converters.types().isEmpty()) {
      return null;
    }
    Converter<?, ?> exact = converters.exactly(type);
    if (exact != null || isBuiltIn(type) || PersistentTypes.isPersistent(type)) {
      return exact;
    }
    return ContainerKind.isDeclarable(type) ? null : converters.above(type);
  }

  private static boolean isBuiltIn(Class<?> type) {
    return isConstant(type) || type.isRecord() || type.isArray() || OptionalCodec.handles(type);
  }
}
