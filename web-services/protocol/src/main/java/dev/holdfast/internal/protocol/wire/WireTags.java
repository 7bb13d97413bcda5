package dev.holdfast.internal.protocol.wire;

import java.util.Set;

/** The keys that mark an object on the wire as a value of another kind. */
final class WireTags {
  static final String REF = "$ref";
  static final String PEER = "$peer";
  static final String BYTES = "$bytes";
  static final String FLOAT = "$float";

  private static final Set<String> TAKEN = Set.of(REF, PEER, BYTES, FLOAT, Surrogates.TAG);

  private WireTags() {}

  /** Returns whether the key is reserved, so that no {@code Value.Tagged} can use it. */
  static boolean isTaken(String key) {
    return TAKEN.contains(key);
  }
}
