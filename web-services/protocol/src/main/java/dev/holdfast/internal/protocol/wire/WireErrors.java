package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;

/** Makes errors that name their place, such as {@code line 3, column 7, at update[2].version}. */
final class WireErrors {
  private static final int PATH_STEPS = 12;
  private static final Pattern PLAIN_KEY = Pattern.compile("[\\w$-]{1,60}");

  /** Matches Jackson's advice to programmers, which does not help the sender of the input. */
  private static final Pattern JACKSON_ADVICE =
      Pattern.compile(
          ": enable `.*| \\(not recognized as one since.*"
              + "| \\((for \\w+ starting|start marker) at .*| \\(consider enabling.*");

  private final JsonParser parser;
  private final Encoding encoding;

  WireErrors(JsonParser parser, Encoding encoding) {
    this.parser = parser;
    this.encoding = encoding;
  }

  StoreException atToken(ErrorCode code, String cause) {
    return at(parser.currentTokenLocation(), code, cause);
  }

  StoreException of(BadContentException e) {
    // After a failed read the parser's line is still right, but its column is not.
    String position = "line " + parser.currentLocation().getLineNr();
    return at(position, ErrorCode.INVALID, String.valueOf(e.getMessage()));
  }

  StoreException of(JsonProcessingException e) {
    JsonLocation where = e.getLocation() == null ? parser.currentLocation() : e.getLocation();
    String cause = String.valueOf(e.getOriginalMessage());
    if (e instanceof StreamConstraintsException) {
      return at(
          where,
          ErrorCode.TOO_LARGE,
          cause.startsWith("Number")
              ? WireNumbers.TOO_LONG
              : "the text is over the limit of " + Limits.OBJECT_BYTES + " bytes for an object");
    }
    if (e instanceof JsonEOFException || cause.startsWith("Unexpected end-of-input")) {
      return at(
          where, ErrorCode.INVALID, "the input ends in the middle of a value; it seems to be cut");
    }
    if (cause.contains("0xfeff")) {
      return at(
          where,
          ErrorCode.INVALID,
          "a byte-order mark stands inside a line; if files were joined, end each with a line break");
    }
    String plain = JACKSON_ADVICE.matcher(cause).replaceAll("").replaceAll("\\p{Cc}", " ");
    return at(where, ErrorCode.INVALID, "malformed " + encoding + ": " + plain);
  }

  private StoreException at(JsonLocation where, ErrorCode code, String cause) {
    String position =
        encoding == Encoding.JSON
            ? "line " + where.getLineNr() + ", column " + Math.max(1, where.getColumnNr())
            : "byte " + where.getByteOffset();
    return at(position, code, cause);
  }

  private StoreException at(String position, ErrorCode code, String cause) {
    String path = path();
    return new StoreException(
        code, position + (path.isEmpty() ? "" : ", at " + path) + ": " + cause);
  }

  private String path() {
    Deque<JsonStreamContext> outermost = new ArrayDeque<>();
    boolean shortened = false;
    for (JsonStreamContext at = parser.getParsingContext(); !at.inRoot(); at = at.getParent()) {
      outermost.addFirst(at);
      if (outermost.size() > PATH_STEPS) {
        outermost.removeLast();
        shortened = true;
      }
    }
    StringBuilder path = new StringBuilder();
    for (JsonStreamContext step : outermost) {
      String key = step.getCurrentName();
      if (step.inArray() && step.hasCurrentIndex()) {
        path.append('[').append(step.getCurrentIndex()).append(']');
      } else if (step.inObject() && key != null) {
        path.append(path.isEmpty() ? "" : ".");
        path.append(PLAIN_KEY.matcher(key).matches() ? key : StoreException.quote(key));
      }
    }
    return path + (shortened ? "..." : "");
  }
}
