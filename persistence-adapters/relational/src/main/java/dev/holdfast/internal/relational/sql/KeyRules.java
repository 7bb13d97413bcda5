package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.store.error.StoreException;

/** The rule for the keys of entries and stores, and for the names in the catalog. */
public final class KeyRules {
  static final int MAX_LENGTH = 200;

  private KeyRules() {}

  public static void check(String name) {
    if (name.isEmpty()
        || name.length() > MAX_LENGTH
        || name.chars().anyMatch(letter -> letter < ' ' || letter > '~')) {
      throw new IllegalArgumentException(
          StoreException.quote(name) + " is not 1 to 200 printable ASCII characters");
    }
  }

  /** Encodes any text so that its bytes sort among encoded keys as the text sorts among keys. */
  public static byte[] bytes(String text) {
    byte[] bytes = new byte[Math.min(text.length(), MAX_LENGTH + 1)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) Math.min(text.charAt(i), 0x7f);
    }
    return bytes;
  }
}
