package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.codec.ContainerKind.Shape;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Stores a collection or map of the JDK, with the facts that its declared type does not tell: its
 * class, its order, and whether it refuses changes. Thread-safe.
 */
final class ContainerCodec {
  private final Class<?> declared;
  private final boolean isContainerType;
  private final Class<?> keyClass;
  private final ComparatorCodec comparators;
  private final ElementConverter converter;

  ContainerCodec(DeclaredType type, Codecs codecs) {
    this.declared = type.raw();
    this.isContainerType = ContainerKind.isDeclarable(declared);
    DeclaredType keys = isContainerType ? type.argument(0) : DeclaredType.OBJECT;
    this.keyClass = keys.raw();
    this.comparators = new ComparatorCodec(codecs);
    this.converter =
        new ElementConverter(
            keys, isContainerType ? type.argument(1) : DeclaredType.OBJECT, codecs);
  }

  /** The container must be {@linkplain ContainerKind#isStorable storable}, and not tracked. */
  Value encode(Object container, Encoder encoder, int depth) {
    Class<?> actual = container.getClass();
    Shape shape = Shape.of(actual);
    boolean sorted = ComparatorCodec.isSorted(actual);
    ContainerKind usual = ContainerKind.usual(declared, shape, sorted);
    ContainerKind kind = ContainerKind.of(actual);
    if (kind == null || (kind.isOfEnums() && !keyClass.isEnum() && isEmpty(container))) {
      kind = usual;
      if (kind == null || kind.isOfEnums()) {
        throw new ValueMismatchException(
            "this %s could not be loaded again; declare it as a collection interface, with its element type"
                .formatted(actual.getName()));
      }
    }
    boolean immutable = ContainerKind.refusesChanges(actual);
    ContainerKind namedKind = kind == usual ? null : kind;
    Value order = null;
    if (sorted) {
      int orderDepth =
          depth
              + new StoredContainer(immutable, namedKind, ComparatorCodec.NATURAL, Value.NULL)
                  .levels();
      order = comparators.encodeOrderOf(container, encoder, orderDepth);
      if (order.equals(ComparatorCodec.NATURAL)
          && kind == ContainerKind.usual(declared, shape, false)) {
        order = null;
      }
    }
    StoredContainer around = new StoredContainer(immutable, namedKind, order, Value.NULL);
    int inside = ValueShapes.deeper(depth, around.levels());
    return around.stored(
        container instanceof Map<?, ?> map
            ? converter.encode(map, encoder, inside)
            : converter.encode((Collection<?>) container, encoder, inside));
  }

  Object decode(StoredContainer stored, Decoder decoder) {
    ContainerKind kind = kindOf(stored);
    Comparator<Object> order =
        stored.order() != null && kind.isSorted()
            ? comparators.decodeValue(stored.order(), decoder)
            : null;
    List<Value> elements = stored.elements();
    ElementConverter.Entries items =
        elements != null
            ? new ElementConverter.Entries(
                converter.decodeElements(elements, kind.shape() == Shape.SET, decoder), List.of())
            : converter.decodeEntries(stored.items(), decoder);
    Object container;
    try {
      container = create(kind, order, items);
    } catch (ValueMismatchException e) {
      if (!(e.getCause() instanceof MappingException)
          || !converter.replaceUnhashable(items.keys(), stored, decoder)) {
        throw e;
      }
      container = create(kind, order, items);
    }
    UnknownElement unknown = firstUnknown(items.keys());
    unknown = unknown != null ? unknown : firstUnknown(items.values());
    Object unmodifiable = stored.isImmutable() ? unmodifiable(container) : null;
    return unmodifiable != null && declared.isInstance(unmodifiable)
        ? guarded(unmodifiable, unknown)
        : decoder.mutable(guarded(container, unknown), declared);
  }

  StoredPart examine(StoredContainer stored) {
    return converter.examine(stored);
  }

  ElementConverter converter() {
    return converter;
  }

  /** Makes a container. The elements of a collection are the keys of {@code items}. */
  private Object create(
      ContainerKind wanted, @Nullable Comparator<Object> order, ElementConverter.Entries items) {
    UnknownElement unknown = wanted == ContainerKind.ARRAY_LIST ? null : firstUnknown(items.keys());
    ContainerKind kind = unknown == null ? wanted : kindWith(unknown, wanted);
    Object container = kind.create(order, keysOf(kind, items.keys()), items.keys().size());
    if (kind.shape() == Shape.MAP) {
      ElementConverter.fill(container, items);
    } else {
      ElementConverter.fill(container, items.keys());
    }
    return container;
  }

  private static @Nullable UnknownElement firstUnknown(List<@Nullable Object> items) {
    for (int i = 0; i < items.size(); i++) {
      if (items.get(i) instanceof UnknownElement unknown) {
        return unknown;
      }
    }
    return null;
  }

  /** Returns a kind that can hold a stand-in as an element or key. */
  private static ContainerKind kindWith(UnknownElement unknown, ContainerKind kind) {
    if (kind.isSorted()) {
      throw unusable(unknown, "a sorted collection must compare all its elements");
    }
    return switch (kind) {
      case ENUM_SET -> ContainerKind.HASH_SET;
      case ENUM_MAP -> ContainerKind.HASH_MAP;
      default -> kind;
    };
  }

  private Object guarded(Object container, @Nullable UnknownElement unknown) {
    if (unknown == null) {
      return container;
    }
    Object guarded = GuardedContainer.around(container, declared);
    if (guarded == null) {
      throw unusable(unknown, "declare it as a List, Set or Map to use its other elements");
    }
    return guarded;
  }

  private static ValueMismatchException unusable(UnknownElement unknown, String reason) {
    return ValueMismatchException.ofOtherVersion(unknown.failure().getMessage() + "; " + reason);
  }

  /** Returns the value of an absent field: an empty container if one is declared, or else null. */
  @Nullable Object empty(Decoder decoder) {
    if (!isContainerType) {
      return null;
    }
    Value nothing = Shape.of(declared) == Shape.MAP ? new Value.Struct(Map.of()) : Value.array();
    return decode(StoredContainer.of(nothing), decoder);
  }

  /** Chooses the class to load. The declared type may have changed, so it beats the stored kind. */
  private ContainerKind kindOf(StoredContainer stored) {
    ContainerKind kind = stored.kind();
    if (kind != null && kind.fits(declared) && (kind.shape() == Shape.MAP) == stored.isMap()) {
      return kind;
    }
    boolean sorted = stored.order() != null;
    Shape shape = stored.isMap() ? Shape.MAP : stored.isSet() ? Shape.SET : Shape.SEQUENCE;
    kind = ContainerKind.usual(declared, shape, sorted);
    if (kind == null && shape != Shape.MAP) {
      kind = ContainerKind.usual(declared, shape == Shape.SET ? Shape.SEQUENCE : Shape.SET, sorted);
    }
    if (kind == null && stored.isMap() && !isContainerType && declared.isInterface()) {
      throw new ValueMismatchException(
          "the stored JSON object does not say which %s it is; declare its record, or store it as {\"$typed\": {\"RecordName\": ...}}"
              .formatted(declared.getName()));
    }
    if (kind == null) {
      throw ValueMismatchException.stored(stored.items(), declared);
    }
    return kind;
  }

  private Class<?> keysOf(ContainerKind kind, List<@Nullable Object> keys) {
    if (!kind.isOfEnums() || keyClass.isEnum()) {
      return keyClass;
    }
    if (!keys.isEmpty() && keys.get(0) instanceof Enum<?> first) {
      return first.getDeclaringClass();
    }
    throw new ValueMismatchException(
        "nothing tells the enum of this " + kind.typeName() + "; declare it");
  }

  private static boolean isEmpty(Object container) {
    return container instanceof Map<?, ?> map
        ? map.isEmpty()
        : ((Collection<?>) container).isEmpty();
  }

  /** Makes a container unmodifiable. Set.copyOf and its like would refuse null and reorder. */
  private static Object unmodifiable(Object container) {
    if (container instanceof NavigableMap<?, ?> map) {
      return Collections.unmodifiableNavigableMap(map);
    } else if (container instanceof Map<?, ?> map) {
      return Collections.unmodifiableMap(map);
    } else if (container instanceof NavigableSet<?> set) {
      return Collections.unmodifiableNavigableSet(set);
    } else if (container instanceof Set<?> set) {
      return Collections.unmodifiableSet(set);
    }
    return ((Collection<?>) container).stream().toList();
  }
}
