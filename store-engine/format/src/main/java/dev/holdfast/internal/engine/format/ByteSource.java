package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.spi.StorageException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Reads the encodings of {@link ByteSink}, and reports other bytes as corrupt. Not thread-safe. */
public final class ByteSource {
  private static final String MALFORMED = "stored data is malformed: ";

  private byte[] bytes;
  private int end;
  private int position;

  public ByteSource(byte[] bytes) {
    this(bytes, bytes.length);
  }

  ByteSource(byte[] bytes, int end) {
    this.bytes = bytes;
    this.end = end;
  }

  /** Opens a result of {@link ByteSink#toCheckedArray}; null if the checksum is wrong. */
  public static @Nullable ByteSource checked(byte[] bytes, long salt) {
    return isSound(bytes, 0, bytes.length, salt, new CRC32C())
        ? new ByteSource(bytes, bytes.length - Integer.BYTES)
        : null;
  }

  /** Whether a part of an array ends in the right checksum. */
  static boolean isSound(byte[] array, int offset, int length, long salt, CRC32C crc) {
    int content = length - Integer.BYTES;
    int at = offset + content;
    return content >= 0
        && checksum(array, offset, content, salt, crc)
            == (array[at] << 24
                | (array[at + 1] & 0xFF) << 16
                | (array[at + 2] & 0xFF) << 8
                | (array[at + 3] & 0xFF));
  }

  /** The salt is a value's id or key, so that sound bytes in the wrong place fail too. */
  static int checksum(byte[] array, int offset, int length, long salt, CRC32C crc) {
    crc.reset();
    crc.update(array, offset, length);
    return (int) crc.getValue() ^ Long.hashCode(salt);
  }

  public static StorageException malformed(String what) {
    return StorageException.corrupt(MALFORMED + what, null);
  }

  /** Whether the failure came from {@link #malformed}, for a caller whose bytes were not stored. */
  public static boolean isMalformed(StorageException failure) {
    return failure.getMessage().startsWith(MALFORMED);
  }

  /** Moves to a part of another array. */
  ByteSource on(byte[] array, int from, int to) {
    bytes = array;
    position = from;
    end = to;
    return this;
  }

  byte[] array() {
    return bytes;
  }

  int position() {
    return position;
  }

  /** Moves to a position that this source has had before. */
  void seek(int earlier) {
    position = earlier;
  }

  public int nextByte() {
    if (position == end) {
      throw malformed("it ends too early");
    }
    return bytes[position++] & 0xFF;
  }

  public boolean nextFlag() {
    return nextByte() != 0;
  }

  public long nextUnsigned() {
    int first = nextByte();
    return first < 0x80 ? first : restOfUnsigned(first);
  }

  private long restOfUnsigned(int first) {
    long value = first & 0x7F;
    for (int shift = 7; shift < Long.SIZE; shift += 7) {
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

  /** Reads a count of items that each take a byte or more, so the count is safe to allocate. */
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

  public <T> List<T> nextList(Function<ByteSource, T> reader) {
    List<T> items = new ArrayList<>();
    for (int count = nextCount(); count > 0; count--) {
      items.add(reader.apply(this));
    }
    return items;
  }

  public List<String> nextTexts() {
    return nextList(ByteSource::nextText);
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
