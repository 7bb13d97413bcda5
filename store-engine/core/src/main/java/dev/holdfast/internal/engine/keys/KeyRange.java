package dev.holdfast.internal.engine.keys;

import java.util.Arrays;

/** The keys from {@code from} up to but excluding {@code to}, compared as unsigned bytes. */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record KeyRange(byte[] from, byte[] to) {

  /** No key starts with a byte of all ones. */
  public static final KeyRange ALL = new KeyRange(KeyEntry.NO_BYTES, new byte[] {-1});

  public static KeyRange startingWith(byte[] prefix) {
    return new KeyRange(prefix, KeyEntry.endOfPrefix(prefix));
  }

  public KeyRange atLeast(byte[] bound) {
    return Arrays.compareUnsigned(bound, from) > 0 ? new KeyRange(bound, to) : this;
  }

  public KeyRange below(byte[] bound) {
    return Arrays.compareUnsigned(bound, to) < 0 ? new KeyRange(from, bound) : this;
  }

  boolean isEmpty() {
    return Arrays.compareUnsigned(from, to) >= 0;
  }
}
