package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.spi.StorageException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Reads what {@link ByteSink} wrote; anything else is reported as corrupt. Not thread-safe. */
public final class ByteSource {
  private static final String MALFORMED = "stored data is malformed: ";

  private final byte[] bytes;
  private final int end;
  private int position;

  public ByteSource(byte[] bytes) {
    this(bytes, bytes.length);
  }

  ByteSource(byte[] bytes, int end) {
    this.bytes = bytes;
    this.end = end;
  }

  /** The content of {@link ByteSink#toCheckedArray}, or null if its checksum is wrong. */
  public static @Nullable ByteSource checked(byte[] bytes, long salt) {
    int end = bytes.length - Integer.BYTES;
    boolean sound = end >= 0 && ByteBuffer.wrap(bytes).getInt(end) == checksum(bytes, end, salt);
    return sound ? new ByteSource(bytes, end) : null;
  }

  /** The salt is a value's id or key, so that sound bytes in the wrong place fail too. */
  static int checksum(byte[] bytes, int length, long salt) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue() ^ Long.hashCode(salt);
  }

  public static StorageException malformed(String what) {
    return StorageException.corrupt(MALFORMED + what, null);
  }

  /** For a caller whose bytes were not stored, but sent. */
  public static boolean isMalformed(StorageException failure) {
    return failure.getMessage().startsWith(MALFORMED);
  }

  public int nextByte() {
    return bytes[advance(1)] & 0xFF;
  }

  public boolean nextFlag() {
    return nextByte() != 0;
  }

  public long nextUnsigned() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int next = nextByte();
      value |= (long) (next & 0x7F) << shift;
      if (next < 0x80) {
        return value;
      }
    }
    throw malformed("a number does not end");
  }

  public long nextSigned() {
    long zigzag = nextUnsigned();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  public long nextFixed(int width) {
    long value = 0;
    for (int i = advance(width); i < position; i++) {
      value = value << Byte.SIZE | (bytes[i] & 0xFF);
    }
    return value;
  }

  /** The number of things that follow, each of a byte or more; so it is safe to allocate. */
  public int nextCount() {
    long count = nextUnsigned();
    require(count);
    return (int) count;
  }

  public byte[] nextBytes() {
    int start = advance(nextUnsigned());
    return Arrays.copyOfRange(bytes, start, position);
  }

  public String nextText() {
    long header = nextUnsigned();
    if ((header & 1) == 0) {
      int start = advance(header >>> 1);
      return new String(bytes, start, position - start, StandardCharsets.UTF_8);
    }
    int start = advance(header - 1);
    return ByteBuffer.wrap(bytes, start, position - start).asCharBuffer().toString();
  }

  void skip(long length) {
    advance(length);
  }

  void skipText() {
    long header = nextUnsigned();
    advance((header & 1) == 0 ? header >>> 1 : header - 1);
  }

  public byte[] rest() {
    return Arrays.copyOfRange(bytes, advance(end - position), end);
  }

  int remaining() {
    return end - position;
  }

  public boolean atEnd() {
    return position == end;
  }

  private int advance(long length) {
    require(length);
    int start = position;
    position += (int) length;
    return start;
  }

  private void require(long length) {
    if (length < 0 || length > end - position) {
      throw malformed("it ends too early");
    }
  }
}
