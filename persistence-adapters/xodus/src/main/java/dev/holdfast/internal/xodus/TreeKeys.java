package dev.holdfast.internal.xodus;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;

/**
 * The keys of the trees. Numbers are written six bits to a byte, high bits first: a node of the
 * trie then has at most 64 children, and a small commit rewrites less.
 */
final class TreeKeys {
  private static final int DIGIT_BITS = 6;
  private static final int DIGIT_MASK = (1 << DIGIT_BITS) - 1;
  private static final int NUMBER_DIGITS = 11;
  private static final int CHUNK_DIGITS = 2;
  private static final char AFTER_PRINTABLE = 0x7f;

  private TreeKeys() {}

  static ByteIterable ofPack(long number) {
    byte[] key = new byte[NUMBER_DIGITS];
    putDigits(key, 0, number);
    return new ArrayByteIterable(key);
  }

  static long packNumber(ByteIterable key) {
    byte[] digits = key.getBytesUnsafe();
    long number = 0;
    for (int i = 0; i < NUMBER_DIGITS; i++) {
      number = (number << DIGIT_BITS) | (digits[i] & DIGIT_MASK);
    }
    return number;
  }

  /** Encodes an entry's key. A text that is no valid key keeps its place in the order of keys. */
  static ByteIterable ofEntry(String text) {
    byte[] key = new byte[text.length()];
    for (int i = 0; i < key.length; i++) {
      key[i] = (byte) Math.min(text.charAt(i), AFTER_PRINTABLE);
    }
    return new ArrayByteIterable(key);
  }

  static String entryKey(ByteIterable key) {
    return new String(key.getBytesUnsafe(), 0, key.getLength(), StandardCharsets.US_ASCII);
  }

  /** The start of the keys of a record's chunks: a zero, and the id. */
  static byte[] recordOwner(long id) {
    byte[] owner = new byte[1 + NUMBER_DIGITS];
    putDigits(owner, 1, id);
    return owner;
  }

  /** The start of the keys of an entry's chunks: its key, and a zero. */
  static byte[] entryOwner(String key) {
    return (key + '\0').getBytes(StandardCharsets.US_ASCII);
  }

  static ByteIterable ofChunk(byte[] owner, int index) {
    byte[] key = Arrays.copyOf(owner, owner.length + CHUNK_DIGITS);
    putDigits(key, owner.length, index);
    return new ArrayByteIterable(key);
  }

  private static void putDigits(byte[] key, int start, long number) {
    long rest = number;
    for (int i = key.length - 1; i >= start; i--) {
      key[i] = (byte) (rest & DIGIT_MASK);
      rest >>>= DIGIT_BITS;
    }
  }
}
