package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ByteSink;
import java.util.Arrays;
import java.util.List;

/**
 * Sorted entries in one array, searched without decoding. Immutable.
 *
 * <pre>
 * count | length of the common prefix | the prefix | where each entry starts | entries
 * </pre>
 *
 * Those numbers take two bytes each. An entry has twice the length of the rest of its key, plus one
 * for a deletion, in one or two bytes; then the rest of its key; and then its value.
 */
final class KeyPage {

  private static final int HEAD_BYTES = 2 * Short.BYTES;
  private static final int LONG_HEAD = 0x80;

  /** The most bytes that an entry takes beyond its key and value. */
  static final int ENTRY_OVERHEAD_BYTES = 2 * Short.BYTES;

  private final byte[] bytes;
  private final int end;
  private final int count;
  private final int prefixLength;

  /** The page is at the start of the array. */
  KeyPage(byte[] bytes, int end) {
    this.bytes = bytes;
    this.end = end;
    this.count = shortAt(0);
    this.prefixLength = shortAt(Short.BYTES);
  }

  /** Encodes ascending entries, the last of which must start within 64 KiB. */
  static ByteSink encode(List<KeyEntry> entries, int expectedBytes) {
    byte[] first = entries.get(0).key();
    int differs = Arrays.mismatch(first, entries.get(entries.size() - 1).key());
    int shared = differs < 0 ? first.length : differs;
    ByteSink out = new ByteSink(expectedBytes + HEAD_BYTES + Integer.BYTES);
    out.putFixed(entries.size(), Short.BYTES)
        .putFixed(shared, Short.BYTES)
        .putRaw(first, 0, shared);
    int slot = out.size();
    out.putRaw(new byte[entries.size() * Short.BYTES]);
    for (KeyEntry entry : entries) {
      out.array()[slot++] = (byte) (out.size() >> Byte.SIZE);
      out.array()[slot++] = (byte) out.size();
      int rest = entry.key().length - shared;
      int head = rest << 1 | (entry.stored() == null ? 1 : 0);
      if (head >= LONG_HEAD) {
        out.putByte(LONG_HEAD | head >> Byte.SIZE);
      }
      out.putByte(head).putRaw(entry.key(), shared, rest);
      if (entry.stored() != null) {
        out.putRaw(entry.stored());
      }
    }
    return out;
  }

  int count() {
    return count;
  }

  int sizeBytes() {
    return end;
  }

  void writeTo(ByteSink out) {
    out.putUnsigned(end).putRaw(bytes, 0, end);
  }

  /** Returns the index of the first entry that is not below the key, or the count. */
  int indexOf(byte[] key) {
    int order =
        Arrays.compareUnsigned(
            bytes,
            HEAD_BYTES,
            HEAD_BYTES + prefixLength,
            key,
            0,
            Math.min(prefixLength, key.length));
    if (order != 0) {
      return order > 0 ? 0 : count;
    }
    int low = 0;
    for (int high = count; low < high; ) {
      int middle = (low + high) >>> 1;
      int start = startOf(middle);
      int from = start + headBytes(start);
      int to = from + (head(start) >> 1);
      if (Arrays.compareUnsigned(bytes, from, to, key, prefixLength, key.length) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  KeyEntry entry(int index) {
    int start = startOf(index);
    int head = head(start);
    int from = start + headBytes(start);
    byte[] key = new byte[prefixLength + (head >> 1)];
    System.arraycopy(bytes, HEAD_BYTES, key, 0, prefixLength);
    System.arraycopy(bytes, from, key, prefixLength, head >> 1);
    if ((head & 1) != 0) {
      return new KeyEntry(key, null);
    }
    int valueStart = from + (head >> 1);
    int valueEnd = index + 1 < count ? startOf(index + 1) : end;
    return new KeyEntry(
        key,
        valueStart == valueEnd
            ? KeyEntry.NO_BYTES
            : Arrays.copyOfRange(bytes, valueStart, valueEnd));
  }

  private int startOf(int index) {
    return shortAt(HEAD_BYTES + prefixLength + index * Short.BYTES);
  }

  private int head(int start) {
    return bytes[start] >= 0 ? bytes[start] : shortAt(start) & Short.MAX_VALUE;
  }

  private int headBytes(int start) {
    return bytes[start] >= 0 ? 1 : 2;
  }

  private int shortAt(int offset) {
    return (bytes[offset] & 0xFF) << Byte.SIZE | (bytes[offset + 1] & 0xFF);
  }
}
