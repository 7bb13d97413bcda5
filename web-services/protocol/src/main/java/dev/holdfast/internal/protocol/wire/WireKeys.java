package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;

/** Escapes the keys that users choose: a key that starts with {@code $} gets a second one. */
final class WireKeys {
  private WireKeys() {}

  static String toWire(String key, Encoding encoding) {
    if (encoding == Encoding.CBOR && Surrogates.hasUnpaired(key)) {
      return Surrogates.KEY_PREFIX + Surrogates.toHex(key);
    }
    return key.startsWith("$") ? "$" + key : key;
  }

  /** Returns whether the key belongs to the protocol rather than to a user. */
  static boolean isTag(String raw) {
    return raw.startsWith("$") && !raw.startsWith("$$") && !raw.startsWith(Surrogates.KEY_PREFIX);
  }

  static String fromWire(String raw, WireReader in) {
    if (!raw.startsWith("$")) {
      return raw;
    }
    if (isTag(raw)) {
      throw in.invalid(StoreException.quote(raw) + " cannot stand here; " + escapeAdvice(raw));
    }
    return raw.startsWith("$$")
        ? raw.substring(1)
        : Surrogates.fromHex(raw.substring(Surrogates.KEY_PREFIX.length()), in);
  }

  static String escapeAdvice(String raw) {
    return "if it is a key of your own, write it as " + StoreException.quote("$" + raw);
  }
}
