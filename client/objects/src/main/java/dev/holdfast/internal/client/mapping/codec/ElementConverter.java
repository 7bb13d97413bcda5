package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Converts the elements of a collection, or the entries of a map. Thread-safe. */
final class ElementConverter {
  /** The entries of a map. A key and its value have the same index. */
  record Entries(List<@Nullable Object> keys, List<@Nullable Object> values) {}

  private static final Comparator<Value> CANONICAL =
      Comparator.<Value>comparingLong(key -> key instanceof Value.Int whole ? whole.value() : 0)
          .thenComparing(key -> key instanceof Value.Text text ? text.value() : key.toString());

  private final DeclaredType keyType;
  private final DeclaredType valueType;
  private final Codecs codecs;

  /** Looked up at first use: the elements of an Object are Objects, which would recurse forever. */
  private volatile @Nullable Codec keyCodec;

  private volatile @Nullable Codec valueCodec;

  /** For a collection, {@code keyType} is the type of the elements. */
  ElementConverter(DeclaredType keyType, DeclaredType valueType, Codecs codecs) {
    this.keyType = keyType;
    this.valueType = valueType;
    this.codecs = codecs;
  }

  Value encode(Collection<?> collection, Encoder encoder, int depth) {
    boolean isSet = collection instanceof Set;
    int inside = ValueShapes.deeper(depth, isSet ? 2 : 1);
    Codec codec = keys();
    List<Value> elements = new ArrayList<>(collection.size());
    for (Object element : collection) {
      try {
        int mark = encoder.mark();
        Value encoded = codec.encode(element, encoder, inside);
        if (isSet) {
          encoder.placed(mark, encoded, false);
        } else {
          encoder.placed(mark, elements.size());
        }
        elements.add(encoded);
      } catch (RuntimeException e) {
        throw ValueMismatchException.within("[" + elements.size() + "]", e);
      }
    }
    if (!isSet) {
      return new Value.Array(elements);
    }
    sortIfArbitrary(collection, elements, element -> element);
    return new Value.Tagged(ValueShapes.SET, new Value.Array(elements));
  }

  Value encode(Map<?, ?> map, Encoder encoder, int depth) {
    boolean isStruct = hasTextKeys(map);
    int inside = ValueShapes.deeper(depth, isStruct ? 1 : 3);
    List<Map.Entry<Value, Value>> entries = new ArrayList<>(map.size());
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      Value key = null;
      try {
        int mark = encoder.mark();
        key = keys().encode(entry.getKey(), encoder, inside);
        encoder.placed(mark, key, false);
        mark = encoder.mark();
        entries.add(Map.entry(key, values().encode(entry.getValue(), encoder, inside)));
        encoder.placed(mark, key, true);
      } catch (RuntimeException e) {
        throw ValueMismatchException.within(
            key == null ? keyStep(entries.size()) : step(key, entries.size()), e);
      }
    }
    sortIfArbitrary(map, entries, Map.Entry::getKey);
    if (isStruct) {
      Map<String, Value> members = new LinkedHashMap<>();
      entries.forEach(
          entry -> members.put(((Value.Text) entry.getKey()).value(), entry.getValue()));
      return new Value.Struct(members);
    }
    List<Value> pairs =
        entries.stream().map(entry -> Value.array(entry.getKey(), entry.getValue())).toList();
    return new Value.Tagged(ValueShapes.MAP, new Value.Array(pairs));
  }

  /** Decodes elements. One that this version cannot load becomes an {@link UnknownElement}. */
  List<@Nullable Object> decodeElements(List<Value> stored, boolean isSet, Decoder decoder) {
    Codec codec = keys();
    List<@Nullable Object> elements = new ArrayList<>(stored.size());
    for (Value element : stored) {
      if (isSet) {
        decoder.enter(element, false);
      } else {
        decoder.enter(elements.size(), false);
      }
      try {
        elements.add(codec.decode(element, decoder));
      } catch (RuntimeException e) {
        elements.add(standIn(element, "[" + elements.size() + "]", e, decoder));
      } finally {
        decoder.leave();
      }
    }
    if (isSet) {
      keepDistinct(elements, stored, decoder);
    }
    return elements;
  }

  StoredPart examine(StoredContainer stored) {
    List<Value> elements = stored.elements();
    if (elements != null) {
      StoredPart.Layout layout = stored.isSet() ? StoredPart.Layout.SET : StoredPart.Layout.LIST;
      return StoredPart.of(
          stored.items(),
          new StoredPart.Elements(elements.stream().map(keys()::examine).toList(), layout));
    }
    List<StoredPart> keys = new ArrayList<>();
    List<StoredPart> values = new ArrayList<>();
    try {
      forEachEntry(
          stored.items(),
          (key, value) -> {
            keys.add(keys().examine(key));
            values.add(values().examine(value));
          });
    } catch (ValueMismatchException malformed) {
      return StoredPart.plain(stored.items());
    }
    return StoredPart.of(
        stored.items(),
        new StoredPart.Entries(keys, values, stored.items() instanceof Value.Struct));
  }

  /** Returns a stand-in for a key that has an unknown constant, or else the key itself. */
  @Nullable Object keepingFallback(@Nullable Object key, Value stored, Decoder decoder) {
    ValueOrigin origin = decoder.origin();
    if (origin == null || key instanceof StandIn || !keys().examine(stored).hasFallback()) {
      return key;
    }
    String problem =
        "%s has a key with a constant that this version of the program lacks, so its order is unknown: %s; update the program"
            .formatted(origin.describe(), ValueShapes.describe(stored));
    return new UnknownElement(stored, problem, key, origin, codecs);
  }

  /** Decodes the entries of a struct or a tagged map. */
  Entries decodeEntries(Value stored, Decoder decoder) {
    Entries entries = new Entries(new ArrayList<>(), new ArrayList<>());
    forEachEntry(stored, (key, value) -> decodeEntry(key, value, entries, decoder));
    if (codecs.unknownComponents().hasMetConstant()) {
      keepDistinct(entries.keys, keysIn(stored), decoder);
    }
    return entries;
  }

  /**
   * Puts stand-ins in the place of keys whose hashCode uses an object that cannot be loaded.
   * Returns whether there was any.
   */
  @SuppressWarnings("ReturnValueIgnored") // only a failure matters
  boolean replaceUnhashable(List<@Nullable Object> keys, StoredContainer stored, Decoder decoder) {
    List<Value> elements = stored.elements();
    List<Value> forms = elements != null ? elements : keysIn(stored.items());
    boolean hasReplaced = false;

    for (int i = 0; i < keys.size(); i++) {
      try {
        Objects.hashCode(keys.get(i));
      } catch (MappingException e) {
        RuntimeException failure =
            ValueMismatchException.ofOtherVersion(String.valueOf(e.getMessage()));
        keys.set(i, standIn(forms.get(i), keyStep(i), failure, decoder));
        hasReplaced = true;
      }
    }
    return hasReplaced;
  }

  private List<Value> keysIn(Value stored) {
    List<Value> keys = new ArrayList<>();
    forEachEntry(stored, (key, value) -> keys.add(key));
    return keys;
  }

  private void forEachEntry(Value stored, BiConsumer<Value, Value> visitor) {
    if (stored instanceof Value.Struct struct) {
      struct.members().forEach((name, value) -> visitor.accept(keyOf(name), value));
    } else if (ValueShapes.under(ValueShapes.MAP, stored) instanceof Value.Array pairs) {
      for (Value each : pairs.elements()) {
        if (!(each instanceof Value.Array pair) || pair.elements().size() != 2) {
          throw ValueMismatchException.stored(each, Map.Entry.class);
        }
        visitor.accept(pair.elements().get(0), pair.elements().get(1));
      }
    }
  }

  /** Several unknown constants load as one fallback, and a set or map would keep only one. */
  private void keepDistinct(List<@Nullable Object> keys, List<Value> stored, Decoder decoder) {
    if (!codecs.unknownComponents().hasMetConstant()) {
      return;
    }
    Set<Object> seen = new HashSet<>();
    List<StoredPart> parts = stored.stream().map(keys()::examine).toList();
    parts.stream().filter(part -> !part.hasFallback()).forEach(part -> seen.add(part.known()));
    for (int i = 0; i < keys.size(); i++) {
      if (parts.get(i).hasFallback() && !seen.add(parts.get(i).known())) {
        keys.set(i, keepingFallback(keys.get(i), stored.get(i), decoder));
      }
    }
  }

  /** Returns a stand-in for an element of another version, and throws any other failure. */
  private UnknownElement standIn(
      Value stored, String step, RuntimeException failure, Decoder decoder) {
    RuntimeException placed = ValueMismatchException.within(step, failure);
    ValueOrigin origin = decoder.origin();
    if (origin == null
        || !(placed instanceof ValueMismatchException mismatch)
        || !mismatch.isOfOtherVersion()) {
      throw placed;
    }
    return new UnknownElement(
        stored,
        "cannot load an element of " + origin.describe() + " at " + mismatch.detail(),
        null,
        origin,
        codecs);
  }

  @SuppressWarnings("unchecked") // the collection is new and empty
  static void fill(Object collection, List<@Nullable Object> elements) {
    Collection<@Nullable Object> target = (Collection<@Nullable Object>) collection;
    try {
      target.addAll(elements);
    } catch (RuntimeException e) {
      throw ValueMismatchException.thrownBy("filling a " + collection.getClass().getName(), e);
    }
    requireAllKept(target.size(), elements.size());
  }

  @SuppressWarnings("unchecked") // the map is new and empty
  static void fill(Object map, Entries entries) {
    Map<@Nullable Object, @Nullable Object> target = (Map<@Nullable Object, @Nullable Object>) map;
    try {
      for (int i = 0; i < entries.keys.size(); i++) {
        target.put(entries.keys.get(i), entries.values.get(i));
      }
    } catch (RuntimeException e) {
      throw ValueMismatchException.thrownBy("filling a " + map.getClass().getName(), e);
    }
    requireAllKept(target.size(), entries.keys.size());
  }

  /** Refuses a container that dropped duplicates, since its next commit would erase them. */
  private static void requireAllKept(int kept, int stored) {
    if (kept != stored) {
      throw new ValueMismatchException(
          ("only %d of the %d stored elements or keys are distinct; declare a List, or let equals"
                  + " or the comparator tell them apart, or correct what is stored")
              .formatted(kept, stored));
    }
  }

  private void decodeEntry(Value key, Value value, Entries entries, Decoder decoder) {
    int index = entries.keys.size();
    decoder.enter(key, false);
    try {
      entries.keys.add(keys().decode(key, decoder));
    } catch (RuntimeException e) {
      entries.keys.add(standIn(key, keyStep(index), e, decoder));
    } finally {
      decoder.leave();
    }
    decoder.enter(key, true);
    try {
      entries.values.add(values().decode(value, decoder));
    } catch (RuntimeException e) {
      entries.values.add(standIn(value, step(key, index), e, decoder));
    } finally {
      decoder.leave();
    }
  }

  /** Makes a key from a member's name. A JSON object can spell a numeric key only as text. */
  private Value keyOf(String name) {
    Class<?> raw = keyType.raw();
    boolean numeric = Number.class.isAssignableFrom(raw) && !codecs.isConverted(raw);
    return numeric && name.matches("-?\\d{1,100}(\\.\\d{1,100})?")
        ? Value.of(new BigDecimal(name))
        : Value.of(name);
  }

  private boolean hasTextKeys(Map<?, ?> map) {
    if (!keyType.raw().isAssignableFrom(String.class) || codecs.isConverted(String.class)) {
      return false;
    }
    for (Object key : map.keySet()) {
      if (!(key instanceof String)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Sorts the items of a container with an arbitrary order, so that every JVM stores the same. Keys
   * with references are not sorted: a new object has no id yet, so the order would not last.
   */
  private static <T> void sortIfArbitrary(Object container, List<T> items, Function<T, Value> key) {
    if (ContainerKind.hasArbitraryOrder(container.getClass())) {
      List<Value.Reference> references = new ArrayList<>();
      items.forEach(item -> Values.forEachReference(key.apply(item), references::add));
      if (references.isEmpty()) {
        items.sort(Comparator.comparing(key, CANONICAL));
      }
    }
  }

  static String step(Value key, int index) {
    return key instanceof Value.Text text
        ? "[" + StoreException.quote(text.value()) + "]"
        : "[value " + index + "]";
  }

  private static String keyStep(int index) {
    return "[key " + index + "]";
  }

  Codec keys() {
    Codec codec = keyCodec;
    if (codec == null) {
      codec = codecs.of(keyType);
      keyCodec = codec;
    }
    return codec;
  }

  private Codec values() {
    Codec codec = valueCodec;
    if (codec == null) {
      codec = codecs.of(valueType);
      valueCodec = codec;
    }
    return codec;
  }
}
