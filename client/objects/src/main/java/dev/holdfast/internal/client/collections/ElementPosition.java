package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.codec.OptionalCodec;
import dev.holdfast.internal.client.mapping.codec.UnknownElement;
import dev.holdfast.internal.engine.tree.ElementHash;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.runtime.Enhanced;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The place of an element in a set's order: first by a hash that is the same in every JVM, and then
 * by the ids of the objects in the element. The order is a stored format. Unequal elements may
 * share a place.
 *
 * <p>The hash leaves out what class evolution may change: names, the order of components, the width
 * of numbers, and components that are null, zero or empty.
 */
final class ElementPosition {
  private final List<Enhanced> objects = new ArrayList<>(1);
  private final List<Record> records = new ArrayList<>(0);

  private final long hash;

  /** Throws a {@link MappingException} if a set could not find the element again. */
  ElementPosition(@Nullable Object element) {

    this.hash = hash(element, 0);
  }

  /** The persistent objects that the element is or holds. */
  List<Enhanced> objects() {
    return objects;
  }

  /** The records that the element is or holds. */
  List<Record> records() {
    return records;
  }

  boolean isStored() {
    return objects.stream().allMatch(ObjectState::isStored);
  }

  int compare(ElementPosition other) {
    if (hash != other.hash) {
      return Long.compare(hash, other.hash);
    }
    // A replica's push may give objects their ids meanwhile. The order is wrong halfway through.
    while (true) {
      long[] ours = ranks();
      long[] theirs = other.ranks();
      if (Arrays.equals(ours, ranks()) && Arrays.equals(theirs, other.ranks())) {
        return Arrays.compare(ours, theirs);
      }
    }
  }

  private long[] ranks() {
    long[] ranks = new long[objects.size()];
    Arrays.setAll(ranks, i -> ObjectState.rank(objects.get(i)));
    Arrays.sort(ranks);
    return ranks;
  }

  private long hash(@Nullable Object value, int depth) {
    if (value instanceof UnknownElement unknown) {
      return hash(unknown.placedAs(), depth);
    } else if (value == null || value instanceof Enum<?>) {
      return 0;
    } else if (value instanceof Enhanced object) {
      ElementClasses.requireIdentity(object.getClass());
      objects.add(object);
      return 0;
    } else if (value instanceof Boolean truth) {
      return ElementHash.mix(truth ? 1 : 0);
    } else if (value instanceof Number number) {
      return ofNumber(number);
    }
    String text = textOf(value);
    return text != null ? ElementHash.ofText(text) : ofParts(value, depth + 1);
  }

  private long ofParts(Object value, int depth) {
    if (depth > Limits.NESTING) {
      throw ElementClasses.refusal(value.getClass(), "it contains itself, or nests too deeply");
    }
    if (value instanceof Record record) {
      records.add(record);
    }
    long factor = value instanceof List<?> ? ElementHash.FNV_PRIME : 1;
    long sum = 0;
    for (Object part : partsOf(value)) {
      sum = sum * factor + hash(part, depth);
    }
    return ElementHash.mix(sum);
  }

  private static Collection<?> partsOf(Object value) {
    if (value instanceof List<?> || value instanceof Set<?>) {
      return (Collection<?>) value;
    } else if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().map(it -> Arrays.asList(it.getKey(), it.getValue())).toList();
    } else if (value instanceof Record record) {
      return ElementClasses.components(record);
    } else if (OptionalCodec.handles(value.getClass())) {
      return Stream.ofNullable(OptionalCodec.unwrap(value)).toList();
    }
    throw ElementClasses.unknown(value.getClass());
  }

  /** Returns a value's text if the JDK's specification fixes that text, and otherwise null. */
  private static @Nullable String textOf(Object value) {
    if (value instanceof String || value instanceof Character || value instanceof UUID) {
      return value.toString();
    } else if (value instanceof URI uri) {
      // Use only the parts that equal URIs share.
      String body = uri.isOpaque() ? uri.getRawSchemeSpecificPart() : uri.getRawPath();
      return Stream.of(uri.getHost(), body, uri.getRawQuery(), uri.getRawFragment())
          .filter(Objects::nonNull)
          .collect(Collectors.joining())
          .toLowerCase(Locale.ROOT);
    } else if (value instanceof ZonedDateTime time) {
      // The offset depends on this JVM's rules for the zone.
      return time.toInstant().toString();
    }
    return value.getClass().getPackageName().equals("java.time") ? value.toString() : null;
  }

  private static long ofNumber(Number number) {
    if (number instanceof Integer
        || number instanceof Long
        || number instanceof Short
        || number instanceof Byte) {
      return ElementHash.mix(number.longValue());
    } else if (number instanceof Double || number instanceof Float) {
      return ElementHash.ofReal(number.doubleValue());
    } else if (number instanceof BigInteger whole) {
      return ElementHash.ofDecimal(new BigDecimal(whole));
    } else if (number instanceof BigDecimal decimal) {
      return ElementHash.ofDecimal(decimal);
    }
    throw ElementClasses.unknown(number.getClass());
  }
}
