package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.store.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Estimates, in bytes, of the heap that records and values take. */
public final class HeapEstimates {
  private static final int OBJECT = 160;
  private static final int VALUE = 32;
  private static final int MEMBER = 16;

  private static final int CACHED = 80;
  private static final int INSTANCE = 280;

  private HeapEstimates() {}

  public static int ofCached(PackedObject object) {
    return CACHED + object.length();
  }

  /** Estimates a filled instance, including the record that it keeps. */
  public static int ofFilled(int recordBytes, int nestedValues) {
    return (int) Math.min(INSTANCE + 2L * recordBytes + (long) VALUE * nestedValues, 1 << 30);
  }

  /** Estimates a new object's fields once a service has decoded them, except its {@code Value}s. */
  public static int ofDecoded(int bodyBytes, int fields, int references) {
    return OBJECT + bodyBytes + (MEMBER + VALUE) * fields + VALUE * references;
  }

  /** Estimates a record's fields, including the cost of keeping the record in a map. */
  public static int ofRecord(Map<String, Value> fields) {
    return OBJECT + ofMembers(fields);
  }

  public static int of(@Nullable Value value) {
    if (value instanceof Value.Text text) {
      return 2 * VALUE + text.value().length();
    }
    if (value instanceof Value.Bytes bytes) {
      return VALUE + bytes.value().length;
    }
    if (value instanceof Value.Array array) {
      int weight = 2 * VALUE;
      for (Value element : array.elements()) {
        weight += of(element);
      }
      return weight;
    }
    if (value instanceof Value.Tagged tagged) {
      return VALUE + of(tagged.value());
    }
    return value instanceof Value.Struct struct ? 2 * VALUE + ofMembers(struct.members()) : VALUE;
  }

  private static int ofMembers(Map<String, Value> members) {
    int[] weight = {0};
    members.forEach((name, value) -> weight[0] += MEMBER + of(value));
    return weight[0];
  }
}
