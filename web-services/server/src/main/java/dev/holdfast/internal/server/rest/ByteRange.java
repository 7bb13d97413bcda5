package dev.holdfast.internal.server.rest;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A part of a blob. It is empty if a request names only bytes that the blob does not have.
 *
 * @param end the offset after the last byte
 */
record ByteRange(long start, long end) {
  private static final Pattern ONE_RANGE = Pattern.compile("(?i)bytes=\\s*([0-9]*)-([0-9]*)");

  /** Parses a Range header. Returns null if it must be ignored, for example with several ranges. */
  static @Nullable ByteRange parse(String header, long size) {
    Matcher matcher = ONE_RANGE.matcher(header.strip());
    if (!matcher.matches()) {
      return null;
    }
    String first = matcher.group(1);
    String last = matcher.group(2);
    if (first.isEmpty()) {
      return last.isEmpty() ? null : new ByteRange(size - atMost(last, size), size);
    }
    if (last.isEmpty()) {
      return new ByteRange(atMost(first, size), size);
    }
    return new BigInteger(first).compareTo(new BigInteger(last)) > 0
        ? null
        : new ByteRange(atMost(first, size), atMost(last, size - 1) + 1);
  }

  long length() {
    return end - start;
  }

  private static long atMost(String digits, long most) {
    return new BigInteger(digits).min(BigInteger.valueOf(most)).longValue();
  }
}
