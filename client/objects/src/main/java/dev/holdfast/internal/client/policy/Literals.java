package dev.holdfast.internal.client.policy;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Parses and compares the values of properties, as rules write them. */
final class Literals {
  private static final Pattern NUMBER = Pattern.compile("-?[0-9]{1,18}(\\.[0-9]{1,18})?");

  private Literals() {}

  static Object parse(String word) {
    if (NUMBER.matcher(word).matches()) {
      return word.contains(".") ? (Object) Double.valueOf(word) : (Object) Long.valueOf(word);
    }
    return word.equals("true") || word.equals("false") ? Boolean.valueOf(word) : word;
  }

  /** Numbers are equal by value, whatever their classes. */
  static boolean areEqual(@Nullable Object one, @Nullable Object other) {
    return (one instanceof Number a && other instanceof Number b)
        ? a.doubleValue() == b.doubleValue()
        : Objects.equals(one, other);
  }

  static int wholeNumber(String word, int least, int most) {
    if (parse(word) instanceof Long number && number >= least && number <= most) {
      return number.intValue();
    }
    throw new HoldfastException(
        "%s is not a whole number from %d to %d"
            .formatted(StoreException.quote(word), least, most));
  }
}
