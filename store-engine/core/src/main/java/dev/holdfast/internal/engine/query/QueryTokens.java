package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Splits query text into tokens, and words the errors in it. Not thread-safe. */
final class QueryTokens {

  /** The words that cannot start a path unless they are in quotes. */
  private static final Set<String> RESERVED =
      Set.of("and", "or", "not", "null", "true", "false", "where");

  private static final List<String> SYMBOLS =
      List.of("<>", "<=", ">=", "!=", "=", "<", ">", "(", ")", ",", ".");

  private static final Pattern NUMBER =
      Pattern.compile("([-+]?[0-9]++(?:\\.[0-9]++)?(?:[eE][-+]?[0-9]++)?)[lLfFdD]?");

  enum Kind {
    WORD,
    QUOTED_NAME,
    TEXT,
    NUMBER,
    PARAMETER,
    SYMBOL,
    END
  }

  /** A token's content, and where it lies in the text. */
  record Token(Kind kind, String content, int start, int end) {

    /** Whether it is this symbol, or this keyword in any case. */
    boolean is(String wanted) {
      return (kind == Kind.WORD || kind == Kind.SYMBOL) && keyword().equals(wanted);
    }

    String keyword() {
      return content.toLowerCase(Locale.ROOT);
    }

    boolean startsPath() {
      return kind == Kind.QUOTED_NAME || (kind == Kind.WORD && !RESERVED.contains(keyword()));
    }
  }

  private final String text;
  private Token next;

  QueryTokens(String text) {
    if (text.length() > Limits.QUERY_LENGTH) {
      throw StoreException.invalid(
          "the query has %d characters, above the limit of %d; pass long values as parameters"
              .formatted(text.length(), Limits.QUERY_LENGTH));
    }
    this.text = text;
    this.next = read(0);
  }

  /** Writes a name so that it is read back as it is. */
  static String spell(String name) {
    boolean isPlain =
        !name.isEmpty()
            && startsWord(name.codePointAt(0))
            && name.codePoints().allMatch(QueryTokens::continuesWord)
            && !RESERVED.contains(name.toLowerCase(Locale.ROOT));
    return isPlain ? name : '"' + name.replace("\"", "\"\"") + '"';
  }

  static boolean isDigit(int point) {
    return point >= '0' && point <= '9';
  }

  Token peek() {
    return next;
  }

  /** The token after the next. */
  Token peekSecond() {
    return read(next.end());
  }

  Token take() {
    Token taken = next;
    next = read(taken.end());
    return taken;
  }

  /** Takes the next token if it is this symbol or keyword. */
  boolean accept(String wanted) {
    boolean found = next.is(wanted);
    if (found) {
      take();
    }
    return found;
  }

  void require(String wanted) {
    if (!accept(wanted)) {
      throw expected("\"" + wanted + "\"");
    }
  }

  StoreException expected(String what) {
    String found =
        next.kind() == Kind.END
            ? "the end"
            : StoreException.quote(text.substring(next.start(), next.end()));
    return errorAt(next.start(), "expected " + what + ", but found " + found);
  }

  /** A position counts characters from 1. */
  StoreException errorAt(int offset, String problem) {
    return StoreException.invalid(
        "position %d of %s: %s"
            .formatted(text.codePointCount(0, offset) + 1, StoreException.quote(text), problem));
  }

  private Token read(int from) {
    int start = skip(from, point -> Character.isWhitespace(point) || Character.isSpaceChar(point));
    if (start == text.length()) {
      return new Token(Kind.END, "", start, start);
    }
    int first = text.codePointAt(start);
    if (startsWord(first)) {
      int end = skip(start, QueryTokens::continuesWord);
      return new Token(Kind.WORD, text.substring(start, end), start, end);
    }
    if (first == '\'' || first == '"') {
      return readQuoted(start, (char) first);
    }
    if (first == ':' || first == '?') {
      return readParameter(start, first == '?');
    }
    for (String symbol : SYMBOLS) {
      if (text.startsWith(symbol, start)) {
        return new Token(Kind.SYMBOL, symbol, start, start + symbol.length());
      }
    }
    Matcher number = NUMBER.matcher(text).region(start, text.length());
    if (number.lookingAt() && skip(number.end(), QueryTokens::continuesWord) == number.end()) {
      return new Token(Kind.NUMBER, number.group(1), start, number.end());
    }
    // The parser knows no such symbol, and says what it expected instead.
    int end = skip(start + Character.charCount(first), QueryTokens::continuesWord);
    return new Token(Kind.SYMBOL, text.substring(start, end), start, end);
  }

  private Token readQuoted(int start, char quote) {
    StringBuilder content = new StringBuilder();
    for (int at = start + 1; at < text.length(); at++) {
      if (text.charAt(at) == quote && (++at == text.length() || text.charAt(at) != quote)) {
        Kind kind = quote == '"' ? Kind.QUOTED_NAME : Kind.TEXT;
        return new Token(kind, content.toString(), start, at);
      }
      content.append(text.charAt(at));
    }
    throw errorAt(start, "expected a closing " + quote + " for this one, but found the end");
  }

  private Token readParameter(int start, boolean isNumbered) {
    int end = skip(start + 1, isNumbered ? QueryTokens::isDigit : QueryTokens::continuesWord);
    String name = text.substring(start + 1, end);
    if (name.isEmpty() || (isNumbered ? name.startsWith("0") : !startsWord(name.codePointAt(0)))) {
      throw errorAt(start, "expected a parameter such as :name or ?1");
    }
    return new Token(Kind.PARAMETER, name, start, end);
  }

  private int skip(int from, IntPredicate skipped) {
    int at = from;
    while (at < text.length() && skipped.test(text.codePointAt(at))) {
      at += Character.charCount(text.codePointAt(at));
    }
    return at;
  }

  private static boolean startsWord(int point) {
    return Character.isLetter(point) || point == '_' || point == '$';
  }

  private static boolean continuesWord(int point) {
    return startsWord(point) || Character.isDigit(point) || FixedUnicode.isMark(point);
  }
}
