package dev.holdfast.internal.engine.format;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** A growing byte array with the encodings that {@link ByteSource} reads. Not thread-safe. */
public final class ByteSink {
  private static final int MAX_VARINT_BYTES = 10;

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

  /** Seven bits a byte, lowest first. */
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

  /** Zigzag-coded, so that small negative numbers stay short. */
  public ByteSink putSigned(long value) {
    return putUnsigned((value << 1) ^ (value >> 63));
  }

  /** The lowest {@code width} bytes, highest first. */
  public ByteSink putFixed(long value, int width) {
    reserve(width);
    for (int shift = (width - 1) * Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
      bytes[size++] = (byte) (value >>> shift);
    }
    return this;
  }

  /** Without a length. */
  public ByteSink putRaw(byte[] source) {
    reserve(source.length);
    System.arraycopy(source, 0, bytes, size, source.length);
    size += source.length;
    return this;
  }

  public ByteSink putBytes(byte[] source) {
    return putUnsigned(source.length).putRaw(source);
  }

  /** In UTF-8, or in UTF-16 if it has an unpaired surrogate, which UTF-8 would lose. */
  public ByteSink putText(String text) {
    if (isWellFormed(text)) {
      byte[] utf8 = text.getBytes(StandardCharsets.UTF_8);
      return putUnsigned((long) utf8.length << 1).putRaw(utf8);
    }
    putUnsigned((long) text.length() << 1 | 1);
    text.chars().forEach(unit -> putFixed(unit, Character.BYTES));
    return this;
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

  /** The content of both. */
  byte[] followedBy(ByteSink more) {
    byte[] both = Arrays.copyOf(bytes, Math.addExact(size, more.size));
    System.arraycopy(more.bytes, 0, both, size, more.size);
    return both;
  }

  /** The content, followed by the checksum that {@link ByteSource#checked} expects. */
  public byte[] toCheckedArray(long salt) {
    return putFixed(ByteSource.checksum(bytes, size, salt), Integer.BYTES).toArray();
  }

  private void reserve(int more) {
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
