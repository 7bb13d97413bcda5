package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.ByteBuffer;

/**
 * One value as a tree holds it, at an offset in an array. A small value is inline: its length (2
 * bytes) and its bytes. A large one is in {@link Chunks}: a zero (2 bytes) and its length (4).
 */
final class TreeValue {
  /** A larger value would be copied too often along with its neighbours. */
  static final int MAX_INLINE_BYTES = 512;

  /** The size of the length that precedes an inline value. */
  static final int HEADER_BYTES = Short.BYTES;

  static final int CHUNKED_SIZE = HEADER_BYTES + Integer.BYTES;

  private TreeValue() {}

  /** Returns the stored size of the value at {@code offset}, which must end by {@code limit}. */
  static int size(byte[] bytes, int offset, int limit) {
    if (offset + HEADER_BYTES > limit) {
      throw damaged();
    }
    int inline = inlineLength(bytes, offset);
    int size = inline > 0 ? HEADER_BYTES + inline : CHUNKED_SIZE;
    if (offset + size > limit) {
      throw damaged();
    }
    return size;
  }

  /** Returns 0 for a value that is in chunks. */
  static int inlineLength(byte[] bytes, int offset) {
    return ((bytes[offset] & 0xff) << 8) | (bytes[offset + 1] & 0xff);
  }

  static int chunkedLength(byte[] bytes, int offset) {
    int length = ByteBuffer.wrap(bytes).getInt(offset + HEADER_BYTES);
    if (length <= 0 || length > WriteBatch.MOST_VALUE_BYTES) {
      throw damaged();
    }
    return length;
  }

  /** Returns where the stored value ends. */
  static int putInline(byte[] out, int at, byte[] value, int offset, int length) {
    out[at] = (byte) (length >>> 8);
    out[at + 1] = (byte) length;
    System.arraycopy(value, offset, out, at + HEADER_BYTES, length);
    return at + HEADER_BYTES + length;
  }

  /** Returns where the stored value ends. */
  static int putChunked(byte[] out, int at, int length) {
    ByteBuffer.wrap(out).putShort(at, (short) 0).putInt(at + HEADER_BYTES, length);
    return at + CHUNKED_SIZE;
  }

  static StorageException damaged() {
    return StorageException.corrupt("a stored value is damaged; restore a backup", null);
  }
}
