package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;

/** The text form of object ids and labels. */
public final class WireIds {
  /** The prefix that tells a label from an id. */
  public static final String LABEL_PREFIX = "new:";

  private WireIds() {}

  /** Parses an id, such as one in a route or a query. */
  public static long parse(String text) {
    long id = parseOrNegative(text);
    if (id < 0) {
      throw StoreException.invalid(notAnId(text));
    }
    return id;
  }

  /** Accepts only the one spelling that a server writes: ASCII digits without a leading zero. */
  static long parseOrNegative(String text) {
    int length = text.length();
    if (length == 0 || length > 19 || (length > 1 && text.charAt(0) == '0')) {
      return -1;
    }
    long id = 0;
    for (int i = 0; i < length; i++) {
      int digit = text.charAt(i) - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      id = id * 10 + digit;
    }
    // Nineteen digits fit 64 bits, so an overflow shows as a negative number.
    return id;
  }

  static String notAnId(String text) {
    return StoreException.quote(text)
        + " is not an object id; an id is a decimal string such as \"42\"";
  }
}
