package dev.holdfast.internal.benchmarks.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Writes numbers the same way in every locale. */
final class Numbers {
  private Numbers() {}

  /** Formats a value to three significant digits. */
  static String figure(double value) {
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros();
    return String.format(Locale.ROOT, "%,." + Math.max(rounded.scale(), 0) + "f", rounded);
  }

  static String count(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }
}
