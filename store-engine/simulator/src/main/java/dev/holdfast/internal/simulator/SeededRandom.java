package dev.holdfast.internal.simulator;

import java.util.List;
import java.util.SplittableRandom;

/** The source of all randomness in one run. */
public final class SeededRandom {
  private final SplittableRandom random;

  public SeededRandom(long seed) {
    random = new SplittableRandom(seed);
  }

  public int below(int bound) {
    return random.nextInt(bound);
  }

  /** Returns a number from {@code least} to {@code most}, both included. */
  public int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  /** Returns true once in {@code odds} times on average, and never if the odds are 0. */
  public boolean oneIn(int odds) {
    return odds > 0 && below(odds) == 0;
  }

  public int oneOf(int... choices) {
    return choices[below(choices.length)];
  }

  public <T> T pick(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  public long pick(SmallIdSet ids) {
    return pick(ids.toList());
  }

  public long seed() {
    return random.nextLong();
  }
}
