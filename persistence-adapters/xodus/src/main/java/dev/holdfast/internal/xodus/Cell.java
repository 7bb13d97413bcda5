package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.StorageException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * One value as a tree holds it, as a view on part of an array. A small value is inline: its length
 * (2 bytes) and its bytes. A large one is in {@link Chunks}: a zero (2 bytes) and its length (4).
 */
final class Cell {
  static final int MAX_VALUE_BYTES = 64 << 20;

  /** A larger value would be copied too often along with its neighbours. */
  static final int MAX_INLINE_BYTES = 512;

  static final int CHUNKED_SIZE = Short.BYTES + Integer.BYTES;

  private final byte[] bytes;
  private final int offset;
  private final int inlineLength;

  /** The cell at {@code offset}, which must end by {@code limit}. */
  Cell(byte[] bytes, int offset, int limit) {
    if (offset + Short.BYTES > limit) {
      throw damaged();
    }
    this.bytes = bytes;
    this.offset = offset;
    this.inlineLength = ((bytes[offset] & 0xff) << 8) | (bytes[offset + 1] & 0xff);
    if (offset + size() > limit) {
      throw damaged();
    }
  }

  static int inlineSize(byte[] value) {
    return Short.BYTES + value.length;
  }

  static void putInline(ByteBuffer out, byte[] value) {
    out.putShort((short) value.length).put(value);
  }

  static void putChunked(ByteBuffer out, byte[] value) {
    out.putShort((short) 0).putInt(value.length);
  }

  static StorageException damaged() {
    return StorageException.corrupt("a stored value is damaged; restore a backup", null);
  }

  boolean isInline() {
    return inlineLength > 0;
  }

  int size() {
    return isInline() ? Short.BYTES + inlineLength : CHUNKED_SIZE;
  }

  byte[] inlineValue() {
    return Arrays.copyOfRange(bytes, offset + Short.BYTES, offset + size());
  }

  int chunkedLength() {
    int length = ByteBuffer.wrap(bytes).getInt(offset + Short.BYTES);
    if (length <= 0 || length > MAX_VALUE_BYTES) {
      throw damaged();
    }
    return length;
  }

  void copyTo(ByteBuffer out) {
    out.put(bytes, offset, size());
  }
}
