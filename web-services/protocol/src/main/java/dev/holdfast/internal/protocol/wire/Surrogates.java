package dev.holdfast.internal.protocol.wire;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/**
 * Encodes text with an unpaired surrogate, which CBOR's UTF-8 cannot hold, as four hex digits per
 * character: a string as {@code {"$utf16": "d800"}} and a key as {@code "$utf16:d800"}. JSON needs
 * neither form, since it has escapes.
 */
final class Surrogates {
  static final String TAG = "$utf16";
  static final String KEY_PREFIX = TAG + ":";

  private Surrogates() {}

  static boolean hasUnpaired(String text) {
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (Character.isSurrogate(unit)) {
        i++;
        if (i == text.length() || !Character.isSurrogatePair(unit, text.charAt(i))) {
          return true;
        }
      }
    }
    return false;
  }

  static String toHex(String text) {
    ByteBuffer bytes = ByteBuffer.allocate(text.length() * 2);
    bytes.asCharBuffer().put(text);
    return HexFormat.of().formatHex(bytes.array());
  }

  static String fromHex(String hex, WireReader in) {
    if (hex.length() % 4 != 0 || !hex.chars().allMatch(HexFormat::isHexDigit)) {
      throw in.invalid(TAG + " takes four hex digits for each character");
    }
    return ByteBuffer.wrap(HexFormat.of().parseHex(hex)).asCharBuffer().toString();
  }
}
