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

  /** Whether it is one of these, which no tagged value can have. */
  static boolean isTaken(String key) {
    return TAKEN.contains(key);
  }
}
