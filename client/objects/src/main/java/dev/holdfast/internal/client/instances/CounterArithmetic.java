package dev.holdfast.internal.client.instances;

import dev.holdfast.HoldfastException;

/** The arithmetic of counters. */
public final class CounterArithmetic {
  private CounterArithmetic() {}

  /** Returns the sum, or throws a {@link HoldfastException} if it does not fit a long. */
  public static long add(long value, long amount) {
    try {
      return Math.addExact(value, amount);
    } catch (ArithmeticException e) {
      throw new HoldfastException(
          "a Counter cannot add %d to %d: the sum is outside the range of long; add less"
              .formatted(amount, value),
          e);
    }
  }
}
