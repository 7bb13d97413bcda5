package dev.holdfast.internal.engine.format;

/** The first byte of a stored value. */
final class ValueTag {
  static final int NULL = 0;
  static final int FALSE = 1;
  static final int TRUE = 2;
  static final int INT = 3;
  static final int DECIMAL = 4;
  static final int REAL = 5;
  static final int TEXT = 6;
  static final int BYTES = 7;
  static final int ARRAY = 8;
  static final int STRUCT = 9;
  static final int REFERENCE = 10;
  static final int PEER_REFERENCE = 11;
  static final int TAGGED = 12;

  private ValueTag() {}
}
