package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.Map;

/**
 * An object to create.
 *
 * @param label the object's name in a {@link Value.NewRef}, without the {@code new:} of the wire
 * @param line where a file defines the object, for error messages; 0 if it comes from no file
 */
public record NewObject(String label, String type, Map<String, Value> fields, long line) {
  public NewObject(String label, String type, Map<String, Value> fields) {
    this(label, type, fields, 0);
  }
}
