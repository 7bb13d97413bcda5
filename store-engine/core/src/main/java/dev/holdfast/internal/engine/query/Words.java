package dev.holdfast.internal.engine.query;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;

/** Splits text into words, without case and accents. Indexes store them, so the rules are fixed. */
final class Words {

  /** Letters with a stroke, which Unicode does not take apart, and the same without it. */
  private static final String STROKED = "\u00f8\u0142\u0111\u0127\u0167";

  private static final String UNSTROKED = "oldht";

  private Words() {}

  /** Visits each run of letters and digits, repeats included. */
  static void forEach(String text, Consumer<String> visitor) {
    String folded = fold(text);
    StringBuilder word = new StringBuilder();
    for (int at = 0, point; at <= folded.length(); at += Character.charCount(point)) {
      point = at < folded.length() ? folded.codePointAt(at) : ' ';
      if (isAccent(point)) {
        continue;
      }
      // A mark that is no accent belongs to its word, as the vowel signs of Devanagari do.
      if (FixedUnicode.isLetterOrDigit(point) || (FixedUnicode.isMark(point) && !word.isEmpty())) {
        int lower = FixedUnicode.lower(point);
        int stroked = STROKED.indexOf(lower);
        word.appendCodePoint(stroked < 0 ? lower : UNSTROKED.charAt(stroked));
      } else if (!word.isEmpty()) {
        visitor.accept(word.toString());
        word.setLength(0);
      }
    }
  }

  static Set<String> in(String text) {
    Set<String> words = new LinkedHashSet<>();
    forEach(text, words::add);
    return words;
  }

  private static boolean isAccent(int point) {
    return (point >= 0x0300 && point <= 0x036F) || (point >= 0xFE00 && point <= 0xFE0F);
  }

  /** The way through upper case makes a sharp s "ss", and every sigma the same. */
  private static String fold(String text) {
    if (FixedUnicode.isAscii(text)) {
      return text;
    }
    StringBuilder folded = new StringBuilder(text.length());
    text.codePoints()
        .forEach(point -> folded.append(FixedUnicode.decomposed(FixedUnicode.lower(point))));
    return FixedUnicode.upper(folded.toString());
  }
}
