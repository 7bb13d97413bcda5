package dev.holdfast.internal.simulator;

/** A seed failed. The message has the seed, the cause and the trace that led to it. */
public final class SeedFailure extends AssertionError {

  private final long seed;

  public SeedFailure(long seed, Trace trace, Throwable cause) {
    super(
        "seed %d failed%n%s%nseed %d failed: %s%nreplay it: store-engine/simulator/simulate --replay %d, with the same --world"
            .formatted(
                seed, trace, seed, cause instanceof Violation ? cause.getMessage() : cause, seed),
        cause);
    this.seed = seed;
  }

  public long seed() {
    return seed;
  }
}
