package dev.holdfast.internal.engine.format;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.zip.CRC32C;

/** A growing byte array with the encodings that {@link ByteSource} reads. Not thread-safe. */
public final class ByteSink {
  private static final int MAX_VARINT_BYTES = 10;
  private static final int LONGEST_COPIED_BY_UNIT = 1_024;

  private byte[] bytes;
  private int size;

  public ByteSink() {
    this(64);
  }

  public ByteSink(int capacity) {
    bytes = new byte[capacity];
  }

  public ByteSink putByte(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
    return this;
  }

  public ByteSink putFlag(boolean value) {
    return putByte(value ? 1 : 0);
  }

  /** Writes seven bits in each byte, lowest first. */
  public ByteSink putUnsigned(long value) {
    reserve(MAX_VARINT_BYTES);
    long rest = value;
    while ((rest & ~0x7FL) != 0) {
      bytes[size++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    bytes[size++] = (byte) rest;
    return this;
  }

  /** Writes a zigzag-coded number, so that small negative numbers stay short. */
  public ByteSink putSigned(long value) {
    return putUnsigned((value << 1) ^ (value >> 63));
  }

  /** Writes the lowest {@code width} bytes, highest first. */
  public ByteSink putFixed(long value, int width) {
    reserve(width);
    for (int shift = (width - 1) * Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
      bytes[size++] = (byte) (value >>> shift);
    }
    return this;
  }

  /** Writes the bytes without their length. */
  public ByteSink putRaw(byte[] source) {
    return putRaw(source, 0, source.length);
  }

  public ByteSink putRaw(byte[] source, int offset, int length) {
    reserve(length);
    System.arraycopy(source, offset, bytes, size, length);
    size += length;
    return this;
  }

  public ByteSink putBytes(byte[] source) {
    return putUnsigned(source.length).putRaw(source);
  }

  /** Writes UTF-8, or UTF-16 if the text has an unpaired surrogate, which UTF-8 would lose. */
  public ByteSink putText(String text) {
    if (tryPutAscii(text)) {
      return this;
    }
    if (isWellFormed(text)) {
      byte[] utf8 = text.getBytes(StandardCharsets.UTF_8);
      return putUnsigned((long) utf8.length << 1).putRaw(utf8);
    }
    putUnsigned((long) text.length() << 1 | 1);
    text.chars().forEach(unit -> putFixed(unit, Character.BYTES));
    return this;
  }

  /** Writes a count, and then the items. */
  public <T> ByteSink putList(Collection<T> items, BiConsumer<T, ByteSink> writer) {
    putUnsigned(items.size());
    items.forEach(item -> writer.accept(item, this));
    return this;
  }

  public ByteSink putTexts(Collection<String> texts) {
    return putList(texts, (text, out) -> out.putText(text));
  }

  public int size() {
    return size;
  }

  public void clear() {
    size = 0;
  }

  public byte[] toArray() {
    return Arrays.copyOf(bytes, size);
  }

  /** The live array, which starts with the content. Growing replaces the array. */
  public byte[] array() {
    return bytes;
  }

  void truncate(int newSize) {
    size = Objects.checkIndex(newSize, size + 1);
  }

  /** Appends the checksum of the bytes from {@code from} on, for {@link ByteSource#checked}. */
  ByteSink putChecksum(int from, long salt, CRC32C crc) {
    return putFixed(ByteSource.checksum(bytes, from, size - from, salt, crc), Integer.BYTES);
  }

  /** The content, followed by the checksum that {@link ByteSource#checked} expects. */
  public byte[] toCheckedArray(long salt) {
    return putChecksum(0, salt, new CRC32C()).toArray();
  }

  /** A fast path for short ASCII text, which needs no temporary array. */
  private boolean tryPutAscii(String text) {
    int start = size;
    int length = text.length();
    if (length > LONGEST_COPIED_BY_UNIT) {
      return false;
    }
    putUnsigned((long) length << 1).reserve(length);
    byte[] into = bytes;
    int at = size;
    int all = 0;
    for (int i = 0; i < length; i++) {
      char unit = text.charAt(i);
      all |= unit;
      into[at + i] = (byte) unit;
    }
    size = all < 0x80 ? at + length : start;
    return all < 0x80;
  }

  /** Makes room for {@code more} further bytes. */
  public void reserve(int more) {
    if (bytes.length - size < more) {
      bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, more), bytes.length * 2));
    }
  }

  private static boolean isWellFormed(String text) {
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (Character.isSurrogate(unit)
          && (++i == text.length() || !Character.isSurrogatePair(unit, text.charAt(i)))) {
        return false;
      }
    }
    return true;
  }
}
