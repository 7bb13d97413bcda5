package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;

/** Reads any stored number as any Java number, and throws ArithmeticException rather than round. */
final class ExactNumbers {
  private ExactNumbers() {}

  static Value stored(BigDecimal number) {
    if (!Limits.allow(number)) {
      throw new ValueMismatchException(
          "the number's digits or exponent are over the limit of "
              + Limits.NUMBER_DIGITS
              + "; add a Converter that stores it as text or bytes");
    }
    return Value.of(number);
  }

  static byte toByte(Value stored) {
    long whole = toLong(stored);
    require(whole == (byte) whole);
    return (byte) whole;
  }

  static short toShort(Value stored) {
    long whole = toLong(stored);
    require(whole == (short) whole);
    return (short) whole;
  }

  static int toInt(Value stored) {
    return Math.toIntExact(toLong(stored));
  }

  static long toLong(Value stored) {
    return stored instanceof Value.Int whole ? whole.value() : exact(stored).longValueExact();
  }

  static BigInteger toBigInteger(Value stored) {
    return exact(stored).toBigIntegerExact();
  }

  static double toDouble(Value stored) {
    if (stored instanceof Value.Real real) {
      return real.value();
    }
    double nearest = decimal(stored).doubleValue();
    require(keeps(stored, nearest));
    return nearest;
  }

  static float toFloat(Value stored) {
    if (stored instanceof Value.Real real
        && Double.compare((float) real.value(), real.value()) == 0) {
      return (float) real.value();
    }
    float nearest = decimal(stored).floatValue();
    require(keeps(stored, nearest));
    return nearest;
  }

  /** Returns a stored number in its default class, for a place that declares none. */
  static Number natural(Value stored) {
    if (stored instanceof Value.Int whole) {
      if (whole.value() == (int) whole.value()) {
        return (int) whole.value();
      }
      return whole.value();
    }
    if (stored instanceof Value.Real real) {
      return real.value();
    }
    BigDecimal decimal = decimal(stored);
    if (decimal.scale() == 0) {
      return decimal.toBigInteger();
    }
    if (keeps(stored, decimal.doubleValue())) {
      return decimal.doubleValue();
    }
    return decimal;
  }

  /** Whether the binary number agrees with every digit that was written, as it does for 0.1. */
  private static boolean keeps(Value stored, double nearest) {
    if (!Double.isFinite(nearest)) {
      return false;
    }
    BigDecimal written = decimal(stored);
    if (written.compareTo(BigDecimal.valueOf(nearest)) == 0) {
      return true;
    }
    BigDecimal lastDigit = (written.scale() == 0 ? written : written.stripTrailingZeros()).ulp();
    return new BigDecimal(nearest).subtract(written).abs().compareTo(lastDigit) < 0;
  }

  private static BigDecimal exact(Value stored) {
    return stored instanceof Value.Real real && Double.isFinite(real.value())
        ? new BigDecimal(real.value())
        : decimal(stored);
  }

  private static BigDecimal decimal(Value stored) {
    BigDecimal decimal = Values.decimal(stored);
    if (decimal == null) {
      throw new ArithmeticException("not a finite number");
    }
    return decimal;
  }

  private static void require(boolean lossless) {
    if (!lossless) {
      throw new ArithmeticException("digits would be lost");
    }
  }
}
