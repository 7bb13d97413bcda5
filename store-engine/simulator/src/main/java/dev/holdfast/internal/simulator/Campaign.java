package dev.holdfast.internal.simulator;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs consecutive seeds on all cores, until the first failure or a limit. Thread-safe. */
public final class Campaign {
  private final LongFunction<SituationCounts> runSeed;
  private final long firstSeed;
  private final long mostSeeds;
  private final Duration mostTime;
  private final AtomicLong started = new AtomicLong();
  private final SituationCounts counts = new SituationCounts();
  private long passed;
  private volatile @Nullable SeedFailure failure;

  /** {@code runSeed} runs one seed. */
  public Campaign(
      LongFunction<SituationCounts> runSeed, long firstSeed, long mostSeeds, Duration mostTime) {
    this.runSeed = runSeed;
    this.firstSeed = firstSeed;
    this.mostSeeds = mostSeeds;
    this.mostTime = mostTime;
  }

  /**
   * Runs the seeds and returns the situations of all of them.
   *
   * @throws SeedFailure if a seed fails
   */
  public SituationCounts run() {
    long startNanos = System.nanoTime();
    IntStream.range(0, Runtime.getRuntime().availableProcessors())
        .mapToObj(
            core ->
                CompletableFuture.runAsync(
                    () -> work(startNanos), task -> new Thread(task, "simulator-" + core).start()))
        .toList()
        .forEach(CompletableFuture::join);
    SeedFailure failed = failure;
    if (failed != null) {
      throw failed;
    }
    return counts;
  }

  public synchronized long passed() {
    return passed;
  }

  private void work(long startNanos) {
    while (failure == null
        && Duration.ofNanos(System.nanoTime() - startNanos).compareTo(mostTime) < 0) {
      long index = started.getAndIncrement();
      if (index >= mostSeeds) {
        return;
      }
      try {
        add(runSeed.apply(firstSeed + index));
      } catch (SeedFailure e) {
        failure = e;
      }
    }
  }

  private synchronized void add(SituationCounts ofSeed) {
    passed++;
    counts.addAll(ofSeed);
  }
}
