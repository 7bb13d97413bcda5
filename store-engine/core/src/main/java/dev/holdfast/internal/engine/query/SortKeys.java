package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.jdk.Sha256;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.TreeMap;

/**
 * Turns values into bytes that sort as the values do, and are equal if the values are. The first
 * byte is the kind of value, and no key is the start of another. Indexes store these bytes.
 */
public final class SortKeys {

  static final byte NULL = 1;
  static final byte BOOLEAN = 2;
  static final byte NUMBER = 3;
  static final byte TEXT = 4;
  static final byte BYTES = 5;
  static final byte INSTANT = 6;
  static final byte TIME_OF_DAY = 7;
  static final byte DURATION = 8;

  // The kinds from here on are equal or not, but none is less than another.
  static final byte REFERENCE = 9;
  static final byte DIGESTED = 10;

  /** The bytes of an id, which ends each key in an index or an order. */
  public static final int ID_BYTES = 6;

  static final int DIGEST_BYTES = 16;

  // The second byte of a number.
  private static final byte NEGATIVE_INFINITY = 1;
  private static final byte NEGATIVE = 2;
  private static final byte ZERO = 3;
  private static final byte POSITIVE = 4;
  private static final byte POSITIVE_INFINITY = 5;
  private static final byte NOT_A_NUMBER = 6;

  /** No two numbers of so many digits are the same normal double. */
  private static final int SAFE_DOUBLE_DIGITS = 15;

  private static final int EXPONENT_BIAS = 1 << 15;
  private static final int NUMBER_HEAD_BYTES = 4;
  private static final int TIME_BYTES = 1 + Long.BYTES + Integer.BYTES;

  private SortKeys() {}

  /** Returns the id that a key ends in. */
  public static long idIn(byte[] key, int length) {
    long id = 0;
    for (int at = length - ID_BYTES; at < length; at++) {
      id = id << Byte.SIZE | (key[at] & 0xFF);
    }
    return id;
  }

  /** Takes a result of the {@link Evaluator}, in which a tagged value is the key of a time. */
  static byte[] of(Value value) {
    if (value instanceof Value.Text text) {
      return ofText(text.value());
    }
    if (value instanceof Value.Tagged time) {
      return ((Value.Bytes) time.value()).value();
    }
    if (value instanceof Value.Int whole) {
      String digits = Long.toString(whole.value());
      digits = whole.value() < 0 ? digits.substring(1) : digits;
      return ofNumber(Long.signum(whole.value()), digits, digits.length());
    }
    if (value instanceof Value.Null) {
      return new byte[] {NULL};
    }
    if (value instanceof Value.Bool bool) {
      return new byte[] {BOOLEAN, (byte) (bool.value() ? 1 : 0)};
    }
    if (value instanceof Value.Ref ref && ref.id() >= 0 && ref.id() < IdSet.ID_LIMIT) {
      return new ByteSink(1 + ID_BYTES).putByte(REFERENCE).putFixed(ref.id(), ID_BYTES).toArray();
    }
    return ofRare(value);
  }

  static byte[] ofTime(byte kind, long seconds, int nanos) {
    return new ByteSink(TIME_BYTES)
        .putByte(kind)
        .putFixed(seconds ^ Long.MIN_VALUE, Long.BYTES)
        .putFixed(nanos, Integer.BYTES)
        .array();
  }

  /** UTF-8 sorts by code point. Each byte is raised by one, so that zero can end the text. */
  static byte[] ofText(String text) {
    ByteSink out = new ByteSink(text.length() + 2).putByte(TEXT);
    for (int at = 0, point; at < text.length(); at += Character.charCount(point)) {
      point = text.codePointAt(at);
      if (point < 0x80) {
        out.putByte(point + 1);
        continue;
      }
      int following = point < 0x800 ? 1 : point < 0x1_0000 ? 2 : 3;
      out.putByte(((0xFF80 >> following) | (point >> (6 * following))) + 1);
      while (following-- > 0) {
        out.putByte((0x80 | ((point >> (6 * following)) & 0x3F)) + 1);
      }
    }
    out.putByte(0);
    return out.size() == out.array().length ? out.array() : out.toArray();
  }

  /** Returns the offset after the key that starts here, or -1 if it does not end before limit. */
  static int endOf(byte[] bytes, int start, int limit) {
    if (start >= limit) {
      return -1;
    }
    int end =
        switch (bytes[start]) {
          case NULL -> start + 1;
          case BOOLEAN -> start + 2;
          case NUMBER -> endOfNumber(bytes, start, limit);
          case TEXT, BYTES -> after(0, bytes, start + 1, limit);
          case INSTANT, TIME_OF_DAY, DURATION -> start + TIME_BYTES;
          case REFERENCE -> start + 1 + ID_BYTES;
          case DIGESTED -> start + 1 + DIGEST_BYTES;
          default -> -1;
        };
    return end <= limit ? end : -1;
  }

  /** Reverses the order of a part of a key, in place. */
  static byte[] invert(byte[] bytes, int from, int to) {
    for (int at = from; at < to; at++) {
      bytes[at] = (byte) ~bytes[at];
    }
    return bytes;
  }

  static byte[] digestOf(byte[] bytes) {
    return Arrays.copyOf(Sha256.newDigest().digest(bytes), DIGEST_BYTES);
  }

  private static int endOfNumber(byte[] bytes, int start, int limit) {
    int sign = start + 1 < limit ? bytes[start + 1] : ZERO;
    return sign == NEGATIVE || sign == POSITIVE
        ? after(sign == NEGATIVE ? -1 : 0, bytes, start + NUMBER_HEAD_BYTES, limit)
        : start + 2;
  }

  private static int after(int terminator, byte[] bytes, int from, int limit) {
    for (int at = from; at < limit; at++) {
      if (bytes[at] == terminator) {
        return at + 1;
      }
    }
    return -1;
  }

  private static byte[] ofRare(Value value) {
    if (value instanceof Value.Real real && !Double.isFinite(real.value())) {
      byte infinity = real.value() < 0 ? NEGATIVE_INFINITY : POSITIVE_INFINITY;
      return new byte[] {NUMBER, Double.isNaN(real.value()) ? NOT_A_NUMBER : infinity};
    }
    BigDecimal number =
        value instanceof Value.Real real ? decimalOf(real.value()) : Values.decimal(value);
    if (number != null) {
      String digits = number.unscaledValue().abs().toString();
      return ofNumber(number.signum(), digits, digits.length() - number.scale());
    }
    ByteSink out = new ByteSink();
    if (value instanceof Value.Bytes bytes) {
      out.putByte(BYTES);
      for (byte each : bytes.value()) {
        if (each == 0 || each == 1) {
          out.putByte(1).putByte(each + 1);
        } else {
          out.putByte(each);
        }
      }
      return out.putByte(0).toArray();
    }
    return out.putByte(DIGESTED).putRaw(digestOf(contentOf(value))).toArray();
  }

  /** Rounds to the fewest digits that tell the double, which not every JDK's text of it has. */
  private static BigDecimal decimalOf(double number) {
    BigDecimal printed = BigDecimal.valueOf(number);
    if (printed.precision() <= SAFE_DOUBLE_DIGITS && Math.abs(number) >= Double.MIN_NORMAL) {
      return printed;
    }
    BigDecimal exact = new BigDecimal(number);
    for (int digits = SAFE_DOUBLE_DIGITS; ; digits++) {
      BigDecimal rounded = exact.round(new MathContext(digits, RoundingMode.HALF_EVEN));
      if (Double.parseDouble(rounded.toString()) == number) {
        return rounded;
      }
    }
  }

  /** The number is 0.digits times ten to the exponent. Two digits take one byte. */
  private static byte[] ofNumber(int sign, String digits, int exponent) {
    if (sign == 0) {
      return new byte[] {NUMBER, ZERO};
    }
    int length = digits.length();
    while (digits.charAt(length - 1) == '0') {
      length--;
    }
    byte[] key = new byte[NUMBER_HEAD_BYTES + (length + 1) / 2 + 1];
    key[0] = NUMBER;
    key[1] = sign < 0 ? NEGATIVE : POSITIVE;
    key[2] = (byte) ((exponent + EXPONENT_BIAS) >> Byte.SIZE);
    key[3] = (byte) (exponent + EXPONENT_BIAS);
    for (int at = 0; at < length; at += 2) {
      int second = at + 1 < length ? digits.charAt(at + 1) - '0' : 0;
      key[NUMBER_HEAD_BYTES + at / 2] = (byte) ((digits.charAt(at) - '0') * 10 + second + 1);
    }
    return sign < 0 ? invert(key, 2, key.length) : key;
  }

  /** It recurses, which {@link Limits#NESTING} keeps safe. */
  private static byte[] contentOf(Value value) {
    ByteSink out = new ByteSink();
    if (value instanceof Value.Array array) {
      out.putByte('a');
      array.elements().forEach(element -> out.putRaw(of(PlainValues.of(element))));
    } else if (value instanceof Value.Struct struct) {
      out.putByte('s');
      new TreeMap<>(struct.members())
          .forEach((name, member) -> out.putText(name).putRaw(of(PlainValues.of(member))));
    } else if (value instanceof Value.PeerRef peer) {
      out.putByte('p').putText(peer.peer()).putSigned(peer.id());
    } else if (value instanceof Value.NewRef created) {
      out.putByte('n').putText(created.label());
    } else {
      out.putByte('r').putSigned(((Value.Ref) value).id());
    }
    return out.toArray();
  }
}
