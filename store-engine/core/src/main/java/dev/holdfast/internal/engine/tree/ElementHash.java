package dev.holdfast.internal.engine.tree;

import java.math.BigDecimal;

/**
 * The hashes of texts and numbers, by which a persistent set is sorted. They are a stored format.
 */
public final class ElementHash {
  private static final long FNV_BASIS = 0xCBF2_9CE4_8422_2325L;
  public static final long FNV_PRIME = 0x100_0000_01B3L;
  private static final int LONG_DIGITS = 19;

  private ElementHash() {}

  public static long ofReal(double real) {
    return mix(real == (double) (long) real ? (long) real : Double.doubleToLongBits(real));
  }

  public static long ofDecimal(BigDecimal decimal) {
    BigDecimal plain = decimal.stripTrailingZeros();
    boolean fitsLong =
        plain.scale() <= 0
            && (long) plain.precision() - plain.scale() <= LONG_DIGITS
            && plain.toBigInteger().bitLength() < Long.SIZE;
    return fitsLong ? mix(plain.longValue()) : ofText(plain.toString());
  }

  public static long ofText(String text) {
    long hash = FNV_BASIS;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * FNV_PRIME;
    }
    return mix(hash);
  }

  /** The last step of SplitMix64. It leaves 0 as it is. */
  public static long mix(long bits) {
    long mixed = (bits ^ (bits >>> 30)) * 0xBF58_476D_1CE4_E5B9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94D0_49BB_1331_11EBL;
    return mixed ^ (mixed >>> 31);
  }
}
