package dev.holdfast.internal.engine.query;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * Letters and their cases as in Unicode 13, which Java 17 has. Index keys depend on them, so a
 * later JDK must not change them: a character that came later is no letter, and has no case.
 */
final class FixedUnicode {

  private static final int CAPITAL_SIGMA = 0x3A3;
  private static final String FINAL_SIGMA = "\u03c2";

  /** The code points at which ranges of known characters start and end, in turn. */
  private static final int[] BOUNDS = readBounds();

  private FixedUnicode() {}

  static boolean isKnown(int point) {
    if (point < BOUNDS[1]) {
      return true;
    }
    int at = Arrays.binarySearch(BOUNDS, point);
    return (at >= 0 ? at : -at - 2) % 2 == 0;
  }

  static boolean isAscii(String text) {
    for (int at = 0; at < text.length(); at++) {
      if (text.charAt(at) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  static boolean isLetterOrDigit(int point) {
    return Character.isLetterOrDigit(point) && isKnown(point);
  }

  static boolean isMark(int point) {
    int type = Character.getType(point);
    return (type == Character.NON_SPACING_MARK || type == Character.COMBINING_SPACING_MARK)
        && isKnown(point);
  }

  static int lower(int point) {
    int lower = Character.toLowerCase(point);
    return isKnown(point) && isKnown(lower) ? lower : point;
  }

  static String lower(String text) {
    if (isAscii(text)) {
      return text.toLowerCase(Locale.ROOT);
    }
    StringBuilder lower = new StringBuilder(text.length());
    for (int at = 0, point; at < text.length(); at += Character.charCount(point)) {
      point = text.codePointAt(at);
      lower.append(
          point == CAPITAL_SIGMA && endsWord(text, at)
              ? FINAL_SIGMA
              : map(point, each -> each.toLowerCase(Locale.ROOT)));
    }
    return lower.toString();
  }

  static String upper(String text) {
    if (isAscii(text)) {
      return text.toUpperCase(Locale.ROOT);
    }
    StringBuilder upper = new StringBuilder(text.length());
    text.codePoints()
        .forEach(point -> upper.append(map(point, each -> each.toUpperCase(Locale.ROOT))));
    return upper.toString();
  }

  /** Takes a letter apart into its base and its accents. */
  static String decomposed(int point) {
    return map(point, each -> Normalizer.normalize(each, Normalizer.Form.NFD));
  }

  private static boolean endsWord(String text, int at) {
    return at > 0
        && isLetterOrDigit(text.codePointBefore(at))
        && (at + 1 == text.length() || !isLetterOrDigit(text.codePointAt(at + 1)));
  }

  private static String map(int point, UnaryOperator<String> mapper) {
    String given = Character.toString(point);
    String mapped = isKnown(point) ? mapper.apply(given) : given;
    return mapped.codePoints().allMatch(FixedUnicode::isKnown) ? mapped : given;
  }

  private static int[] readBounds() {
    try (InputStream in =
        Objects.requireNonNull(FixedUnicode.class.getResourceAsStream("unicode-13.txt"))) {
      return Pattern.compile("\\s+")
          .splitAsStream(new String(in.readAllBytes(), StandardCharsets.US_ASCII))
          .mapToInt(bound -> Integer.parseInt(bound, 16))
          .toArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
