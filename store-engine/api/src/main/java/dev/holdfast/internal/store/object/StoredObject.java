package dev.holdfast.internal.store.object;

import dev.holdfast.store.Value;
import java.util.Map;

/**
 * One version of an object.
 *
 * @param version the {@code seq} of the commit that last wrote it
 * @param fields in the order they were first written
 */
public record StoredObject(long id, String type, long version, Map<String, Value> fields) {
  /** The object whose fields are the roots. It always exists. */
  public static final long ROOTS_ID = 0;
}
