package dev.holdfast.internal.xodus;

import java.nio.ByteBuffer;

/**
 * Deals with the damage that a power cut does to unsynced bytes: any of their disk blocks may be
 * missing or read as zeros, while later blocks are intact. Xodus has no checksums, and trusts the
 * last <em>root</em> that it finds, which is the item that ends a commit.
 *
 * <p>An item is a type byte, a tree number, a length and the data. The type has its high bit set,
 * and so has the last byte of each number, low digits first. Padding is a type alone.
 */
final class TornWrites {
  /** The unit in which file systems allocate and write back. */
  private static final int BLOCK_BYTES = 4096;

  private static final int HIGH_BIT = 0x80;
  private static final byte PADDING = (byte) HIGH_BIT;
  private static final byte ROOT = (byte) (HIGH_BIT | 1);
  private static final byte NO_TREE = (byte) HIGH_BIT;
  private static final int MAX_NUMBER_BYTES = 4;
  private static final int MAX_ROOT_DATA_BYTES = 23;

  private TornWrites() {}

  /**
   * Whether a block could get lost unnoticed between these positions in a file. Losing the first
   * block loses a type, and losing the last loses the root, but the blocks in between leave no
   * sign.
   */
  static boolean canHide(long from, long to) {
    return (to - 1) / BLOCK_BYTES - from / BLOCK_BYTES > 1;
  }

  /**
   * Whether a commit may end at {@code end} of the page. Xodus writes a partial page only to sync.
   */
  static boolean mayEndCommit(byte[] page, int end) {
    if (end < page.length) {
      return true;
    }
    for (int length = 1; length <= MAX_ROOT_DATA_BYTES; length++) {
      int data = end - length;
      if (page[data - 3] == ROOT
          && page[data - 2] == NO_TREE
          && page[data - 1] == (byte) (HIGH_BIT | length)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the length of the unbroken run of whole items at the start of a log file. */
  static int wholeLength(byte[] file) {
    ByteBuffer in = ByteBuffer.wrap(file);
    int whole = 0;
    while (in.hasRemaining() && skipItem(in)) {
      whole = in.position();
    }
    return whole;
  }

  private static boolean skipItem(ByteBuffer in) {
    byte type = in.get();
    if (type == PADDING) {
      return true;
    }
    if ((type & HIGH_BIT) == 0 || number(in) < 0) {
      return false;
    }
    int length = number(in);
    if (length < 0 || length > in.remaining()) {
      return false;
    }
    in.position(in.position() + length);
    return true;
  }

  /** Reads a number, and returns -1 if it does not end in time. */
  private static int number(ByteBuffer in) {
    int number = 0;
    for (int i = 0; i < MAX_NUMBER_BYTES && in.hasRemaining(); i++) {
      byte digit = in.get();
      number |= (digit & (HIGH_BIT - 1)) << (7 * i);
      if ((digit & HIGH_BIT) != 0) {
        return number;
      }
    }
    return -1;
  }
}
