package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/** Stores the comparators of sorted collections. Null stands for the natural order. */
final class ComparatorCodec extends Codec {
  static final Value NATURAL = Value.of("natural");

  private static final String REVERSE_NAME = "reverse";
  private static final Value REVERSE = Value.of(REVERSE_NAME);
  private static final Value CASE_INSENSITIVE = Value.of("case-insensitive");
  private static final Class<?> REVERSED = String.CASE_INSENSITIVE_ORDER.reversed().getClass();
  private static final DeclaredType COMPARATOR = DeclaredType.of(Comparator.class);

  private final Codecs codecs;

  ComparatorCodec(Codecs codecs) {
    this.codecs = codecs;
  }

  static boolean isSorted(Class<?> type) {
    return SortedSet.class.isAssignableFrom(type)
        || SortedMap.class.isAssignableFrom(type)
        || type == PriorityQueue.class;
  }

  /** Encodes the comparator of a collection whose class {@link #isSorted}. */
  Value encodeOrderOf(Object sorted, Encoder encoder, int depth) {
    Comparator<?> order;
    if (sorted instanceof SortedSet<?> set) {
      order = set.comparator();
    } else if (sorted instanceof SortedMap<?, ?> map) {
      order = map.comparator();
    } else {
      order = ((PriorityQueue<?>) sorted).comparator();
    }
    try {
      return encode(order, encoder, depth);
    } catch (RuntimeException e) {
      throw ValueMismatchException.within(".comparator()", e);
    }
  }

  @Override
  @SuppressWarnings("unchecked") // the comparator sorted these elements when they were stored
  @Nullable Comparator<Object> decodeValue(Value stored, Decoder decoder) {
    if (stored.equals(NATURAL)) {
      return null;
    } else if (stored.equals(REVERSE)) {
      return Collections.reverseOrder();
    } else if (stored.equals(CASE_INSENSITIVE)) {
      return (Comparator<Object>) (Comparator<?>) String.CASE_INSENSITIVE_ORDER;
    }
    Value reversed =
        stored instanceof Value.Struct struct ? struct.members().get(REVERSE_NAME) : null;
    if (reversed != null) {
      return Collections.reverseOrder(decodeValue(reversed, decoder));
    }
    try {
      return (Comparator<Object>) codecs.of(COMPARATOR).decode(stored, decoder);
    } catch (RuntimeException e) {
      throw ValueMismatchException.within(".comparator()", e);
    }
  }

  @Override
  Value encodeNull(int depth) {
    return NATURAL;
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    Comparator<?> order = (Comparator<?>) value;
    if (order == Comparator.naturalOrder()) {
      return NATURAL;
    } else if (order == Collections.reverseOrder()) {
      return REVERSE;
    } else if (order == String.CASE_INSENSITIVE_ORDER) {
      return CASE_INSENSITIVE;
    } else if (order.getClass() == REVERSED) {
      Value original = encode(order.reversed(), encoder, ValueShapes.deeper(depth, 1));
      return new Value.Struct(Map.of(REVERSE_NAME, original));
    }
    return codecs.of(COMPARATOR).encode(order, encoder, depth);
  }
}
