package dev.holdfast.internal.xodus;

/**
 * Eight neighbouring {@link Pack}s that were written together, stored as one value under the key of
 * the first pack. The value has a marker byte, the end offset of each pack (2 bytes), and the
 * packs. An empty pack has no bytes. With blocks, a bulk load costs Xodus an eighth of the keys.
 * The first small change splits a block into packs again.
 */
final class Block {
  static final int PACKS = 8;
  static final int HEADER_BYTES = 1 + PACKS * Short.BYTES;

  /** Larger blocks would gain little, and would be costly to split. */
  static final int MOST_BYTES = 16 << 10;

  /** The first byte of a block. A pack starts with 0. */
  private static final byte MARKER = 1;

  private Block() {}

  /** The number of the first pack of the block that a pack belongs in. */
  static long firstPack(long number) {
    return number & -PACKS;
  }

  static boolean startsAt(byte[] bytes, int offset) {
    return bytes[offset] == MARKER;
  }

  /** Returns where a pack ends, counted from the block's {@code offset}. Pack -1 is the header. */
  static int packEnd(byte[] bytes, int offset, int pack) {
    int at = offset + 1 + pack * Short.BYTES;
    return pack < 0 ? HEADER_BYTES : ((bytes[at] & 0xff) << 8) | (bytes[at + 1] & 0xff);
  }

  /** Writes the header. {@code ends} has the {@link #packEnd} of the header and of each pack. */
  static void putHeader(byte[] out, int[] ends) {
    out[0] = MARKER;
    for (int pack = 0; pack < PACKS; pack++) {
      out[1 + pack * Short.BYTES] = (byte) (ends[pack + 1] >>> 8);
      out[2 + pack * Short.BYTES] = (byte) ends[pack + 1];
    }
  }
}
