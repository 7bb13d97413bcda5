package dev.holdfast.internal.protocol.wire;

import java.io.IOException;
import java.io.Reader;
import java.util.HexFormat;
import java.util.stream.IntStream;

/**
 * Replaces each JSON escape of an unpaired surrogate by the character itself. The meaning is the
 * same, but Jackson refuses the escape in a key. Not thread-safe.
 */
final class SurrogateEscapes extends Reader {
  private static final int ESCAPE = 6;
  private static final int PAIR = 2 * ESCAPE;

  private final Reader source;

  /** The last characters of the previous read, which may start an escape or a pair of escapes. */
  private final char[] undecided = new char[PAIR];

  private int undecidedLength;

  SurrogateEscapes(Reader source) {
    this.source = source;
  }

  /** The buffer must have room for more than a pair of escapes, as a parser's buffer has. */
  @Override
  public int read(char[] text, int offset, int length) throws IOException {
    while (true) {
      System.arraycopy(undecided, 0, text, offset, undecidedLength);
      int count = source.read(text, offset + undecidedLength, length - undecidedLength);
      int end = offset + undecidedLength + Math.max(count, 0);
      int from = offset;
      int to = offset;
      while (from < end) {
        if (text[from] != '\\') {
          text[to++] = text[from++];
          continue;
        }
        if (count >= 0 && end - from < PAIR && !hasLineEnd(text, from, end)) {
          break;
        }
        char unit = escaped(text, from, end);
        boolean paired = Character.isSurrogatePair(unit, escaped(text, from + ESCAPE, end));
        if (Character.isSurrogate(unit) && !paired) {
          text[to++] = unit;
          from += ESCAPE;
        } else {
          // Copy at least two characters, so that an escaped backslash does not start an escape.
          int kept = Math.min(paired ? PAIR : 2, end - from);
          System.arraycopy(text, from, text, to, kept);
          from += kept;
          to += kept;
        }
      }
      undecidedLength = end - from;
      System.arraycopy(text, from, undecided, 0, undecidedLength);
      if (to > offset || count < 0) {
        return to > offset ? to - offset : -1;
      }
    }
  }

  /** A line's end is never held back, so that an error in the source has the right line. */
  private static boolean hasLineEnd(char[] text, int from, int end) {
    return IntStream.range(from, end).anyMatch(i -> text[i] == '\n');
  }

  /** Returns the character of a four-digit escape at this index, or 0 if there is no escape. */
  private static char escaped(char[] text, int at, int end) {
    if (end - at < ESCAPE || text[at] != '\\' || text[at + 1] != 'u') {
      return 0;
    }
    int unit = 0;
    for (int i = at + 2; i < at + ESCAPE; i++) {
      if (!HexFormat.isHexDigit(text[i])) {
        return 0;
      }
      unit = unit * 16 + HexFormat.fromHexDigit(text[i]);
    }
    return (char) unit;
  }

  /** The stream belongs to the caller. */
  @Override
  public void close() {}
}
