package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.Map;

/**
 * An object to create.
 *
 * @param label what {@link Value.NewRef} calls it, without the {@code new:} of the wire
 * @param line where a file defines it, for error messages; 0 if it comes from no file
 */
public record NewObject(String label, String type, Map<String, Value> fields, long line) {
  public NewObject(String label, String type, Map<String, Value> fields) {
    this(label, type, fields, 0);
  }
}
