package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.store.error.StoreException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The pattern of a {@code like}. It matches by code point. Immutable. */
final class LikePattern {

  private static final int ANY_TEXT = -1;
  private static final int ANY_CHARACTER = -2;

  /** Backtracking can take the text's length times the pattern's, which nobody could stop. */
  private static final int MOST_STEPS = 1 << 26;

  private final int[] points;

  /** {@code escape} is a code point, or negative for none. */
  LikePattern(String pattern, int escape) {
    int[] given = pattern.codePoints().toArray();
    int size = 0;
    for (int at = 0; at < given.length; at++) {
      if (given[at] != escape) {
        given[size++] = given[at] == '%' ? ANY_TEXT : given[at] == '_' ? ANY_CHARACTER : given[at];
      } else if (++at < given.length) {
        given[size++] = given[at];
      } else {
        throw StoreException.invalid(
            "the pattern " + StoreException.quote(pattern) + " ends in its escape character");
      }
    }
    points = Arrays.copyOf(given, size);
  }

  /** Returns the pattern of a bound check, or null if one of its constants is null. */
  static @Nullable LikePattern of(Criterion.Check like) {
    String pattern = Binder.textOf(like.operand(1), "the pattern of \"like\"");
    if (like.operands().size() == 2) {
      return pattern == null ? null : new LikePattern(pattern, -1);
    }
    String escape = Binder.textOf(like.operand(2), "the escape character");
    if (escape != null && escape.codePointCount(0, escape.length()) != 1) {
      throw StoreException.invalid(
          "expected one escape character, but found " + StoreException.quote(escape));
    }
    return pattern == null || escape == null
        ? null
        : new LikePattern(pattern, escape.codePointAt(0));
  }

  /** What every matching text starts with. */
  String prefix() {
    int length = 0;
    while (length < points.length && points[length] >= 0) {
      length++;
    }
    return new String(points, 0, length);
  }

  boolean matches(String text) {
    int next = 0;
    // After a mismatch, only the last wildcard takes one more character.
    int afterWildcard = -1;
    int wildcardEnd = 0;
    for (int at = 0, steps = 0; at < text.length(); steps++) {
      if (steps == MOST_STEPS) {
        throw StoreException.tooLarge(
            "the pattern of \"like\" takes too long on a text of " + text.length() + " characters");
      }
      int point = text.codePointAt(at);
      if (next < points.length && points[next] == ANY_TEXT) {
        afterWildcard = ++next;
        wildcardEnd = at;
      } else if (next < points.length && (points[next] == point || points[next] == ANY_CHARACTER)) {
        next++;
        at += Character.charCount(point);
      } else if (afterWildcard < 0) {
        return false;
      } else {
        wildcardEnd += Character.charCount(text.codePointAt(wildcardEnd));
        at = wildcardEnd;
        next = afterWildcard;
      }
    }
    while (next < points.length && points[next] == ANY_TEXT) {
      next++;
    }
    return next == points.length;
  }
}
