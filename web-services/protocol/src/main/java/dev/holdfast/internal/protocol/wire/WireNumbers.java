package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonParser.NumberType;
import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Reads numbers with their exact value and scale. */
final class WireNumbers {
  static final String TOO_LONG =
      "the number is over the limit of " + Limits.NUMBER_DIGITS + " for digits and exponent";

  private WireNumbers() {}

  /**
   * Returns the same text for equal numbers, since tools that keep every number as a float write
   * 7.0 for the label 7. {@link BigDecimal#stripTrailingZeros} would divide once for each zero.
   */
  static String label(BigDecimal number) {
    if (number.signum() == 0) {
      return "0";
    }
    String text = number.toPlainString();
    if (number.scale() <= 0) {
      return text;
    }
    int end = text.length();
    while (text.charAt(end - 1) == '0') {
      end--;
    }
    return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end);
  }

  /** Returns the current number, or null if the number is over the limit. */
  static @Nullable Value read(JsonParser parser, Encoding encoding) throws IOException {
    if (parser.currentToken() == JsonToken.VALUE_NUMBER_INT) {
      if (parser.getNumberType() != NumberType.BIG_INTEGER) {
        return new Value.Int(parser.getLongValue());
      }
    } else if (encoding == Encoding.CBOR && parser.getNumberType() != NumberType.BIG_DECIMAL) {
      return new Value.Real(parser.getDoubleValue());
    }
    BigDecimal number;
    try {
      number = parser.getDecimalValue();
    } catch (NumberFormatException | JsonParseException e) {
      // The syntax has been checked, so this is an exponent that does not fit an int.
      return null;
    }
    return Limits.allow(number) ? Value.of(number) : null;
  }
}
