package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSource;

/** One checksummed part of a backup. A reader may skip an unknown kind only if it is lower case. */
record Frame(int kind, ByteSource content) {
  /** A transfer that mangles text, such as by changing line endings, mangles these bytes too. */
  static final String MAGIC = "\u0089HFB\r\n\u001a\n";

  static final int FORMAT_VERSION = 1;
  static final int FULL_BYTES = 256 << 10;
  static final int MOST_BYTES = 32 << 20;

  static final int SERVICE = 'S';
  static final int NAMES = 'N';
  static final int OBJECTS = 'O';
  static final int PEERS = 'P';
  static final int SCIONS = 'H';
  static final int MODEL = 'M';
  static final int SETS = 'I';
  static final int HISTORY = 'L';
  static final int END = 'E';
  static final int TERMS = 't';
  static final int APPLIED_KEYS = 'k';

  static final int DIGEST_BYTES = 32;

  /** The end frame has the last commit, the count of objects, and a digest of all before it. */
  static final int END_BYTES = 2 * Long.BYTES + DIGEST_BYTES;

  boolean isSkipped() {
    return kind >= 'a' && kind <= 'z' && kind != TERMS && kind != APPLIED_KEYS;
  }
}
