package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.random.RandomGenerator;

/**
 * The threads, clock and randomness: all that makes one run of an engine differ from another.
 *
 * @param wallClock gives commits their times, and may jump
 */
public record RuntimeEnvironment(
    Scheduler scheduler, InstantSource clock, RandomGenerator random, InstantSource wallClock) {
  public RuntimeEnvironment(Scheduler scheduler, InstantSource clock, RandomGenerator random) {
    this(scheduler, clock, random, clock);
  }

  /** Real threads, and a clock that never jumps, so that setting the time ends no lease. */
  public static RuntimeEnvironment system() {
    Instant start = Instant.now();
    long startNanos = System.nanoTime();
    return new RuntimeEnvironment(
        new ThreadScheduler(),
        () -> start.plusNanos(System.nanoTime() - startNanos),
        new SecureRandom(),
        InstantSource.system());
  }

  /** Waits for a result, and throws a failure as a {@link StoreException}. */
  public <T> T await(CompletableFuture<T> future) {
    scheduler.await(future);
    try {
      return future.join();
    } catch (CompletionException e) {
      throw failure(e);
    }
  }

  /** Converts the failure of a future to the exception that a client gets. */
  public static StoreException failure(Throwable thrown) {
    Throwable cause =
        thrown instanceof CompletionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    return cause instanceof StoreException failure
        ? failure
        : new StoreException(ErrorCode.INTERNAL, "internal error: " + cause, cause);
  }

  public String newEpoch() {
    return HexFormat.of().toHexDigits(random.nextLong());
  }

  /** Returns an id that cannot be guessed: 32 hexadecimal digits. */
  public String newId() {
    byte[] bytes = new byte[16];
    random.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  /** Whether the text has the form of a {@link #newId}. */
  public static boolean isId(String text) {
    return text.length() == 32 && text.chars().allMatch(HexFormat::isHexDigit);
  }
}
