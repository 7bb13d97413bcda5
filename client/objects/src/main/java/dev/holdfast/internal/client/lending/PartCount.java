package dev.holdfast.internal.client.lending;

import java.lang.reflect.Array;
import org.jspecify.annotations.Nullable;

/** Counts the parts that can change in place, as a codec meets them in one field's value. */
public final class PartCount {
  private int count;
  private @Nullable Object last;

  /** Whether a part has anything that can change, which an empty array has not. */
  public static boolean counts(Object part) {
    return part instanceof byte[] bytes
        ? bytes.length > 0
        : !part.getClass().isArray() || Array.getLength(part) > 0;
  }

  /** Returns the count for a value that is its own only part. */
  public static PartCount of(Object value) {
    PartCount counted = new PartCount();
    counted.note(value);
    return counted;
  }

  public void note(Object part) {
    if (counts(part)) {
      count++;
      last = part;
    }
  }

  /** Notes that the value has parts that the codec did not show. */
  public void noteUnknown() {
    count += 2;
  }

  public boolean isEmpty() {
    return count == 0;
  }

  /** Whether the value is its own only part. */
  public boolean isOnly(@Nullable Object value) {
    return count == 1 && last == value;
  }
}
