package dev.holdfast.internal.offline.local;

import dev.holdfast.store.Value;
import java.util.Map;

/** Estimates the heap that decoded values take. */
final class HeapWeights {
  private static final int VALUE_BYTES = 32;
  private static final int MEMBER_BYTES = 64;

  private HeapWeights() {}

  static long of(Map<String, Value> fields) {
    long weight = MEMBER_BYTES * (fields.size() + 2L);
    for (Value value : fields.values()) {
      weight += of(value);
    }
    return weight;
  }

  private static long of(Value value) {
    long weight = VALUE_BYTES;
    if (value instanceof Value.Array array) {
      for (Value element : array.elements()) {
        // Long arrays are mostly of references or numbers, which need no closer look.
        weight +=
            element instanceof Value.Ref || element instanceof Value.Int
                ? VALUE_BYTES
                : of(element);
      }
    } else if (value instanceof Value.Struct struct) {
      weight += of(struct.members());
    } else if (value instanceof Value.Tagged tagged) {
      weight += of(tagged.value());
    } else if (value instanceof Value.Text text) {
      weight += VALUE_BYTES + text.value().length();
    } else if (value instanceof Value.Bytes bytes) {
      weight += VALUE_BYTES + bytes.value().length;
    }
    return weight;
  }
}
