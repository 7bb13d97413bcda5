package dev.holdfast.internal.engine.query;

import java.text.Normalizer;
import java.util.LinkedHashSet;
import java.util.Locale;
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
      if (Character.isLetterOrDigit(point) || (isMark(point) && !word.isEmpty())) {
        int lower = Character.toLowerCase(point);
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

  /** A mark that is no accent belongs to its word, as the vowel signs of Devanagari do. */
  static boolean isMark(int point) {
    int type = Character.getType(point);
    return type == Character.NON_SPACING_MARK || type == Character.COMBINING_SPACING_MARK;
  }

  private static boolean isAccent(int point) {
    return (point >= 0x0300 && point <= 0x036F) || (point >= 0xFE00 && point <= 0xFE0F);
  }

  /** The way through upper case makes a sharp s "ss", and every sigma the same. */
  private static String fold(String text) {
    if (text.chars().allMatch(unit -> unit < 0x80)) {
      return text;
    }
    StringBuilder folded = new StringBuilder(text.length());
    // One character at a time, since the JDK takes quadratic time for some long texts.
    text.codePoints()
        .forEach(
            point ->
                folded.append(
                    Normalizer.normalize(
                            Character.toString(Character.toLowerCase(point)), Normalizer.Form.NFD)
                        .toUpperCase(Locale.ROOT)));
    return folded.toString();
  }
}
