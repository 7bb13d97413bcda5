package dev.holdfast.internal.protocol.wire;

/** The keys that mark an object on the wire as a value of another kind. */
final class Tags {
  static final String REF = "$ref";
  static final String PEER = "$peer";
  static final String BYTES = "$bytes";
  static final String FLOAT = "$float";

  private Tags() {}
}
