package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import java.util.concurrent.CompletableFuture;

/**
 * Has the storage give space back until it is done, or until commits use it up as fast. Otherwise a
 * collection beside busy clients would never end. For one thread at a time.
 */
final class Compaction implements StepRunner.Step {
  private static final int MOST_FUTILE_STEPS = 8;

  /** A step delays commits by several times their own length, so few commits should meet one. */
  private static final int WEIGHT_BESIDE_COMMITS = 8;

  private static final int MOST_FUTILE_STEPS_AT_LEISURE = 2;

  private final Store store;
  private final Writer writer;
  private long leastBytes = Long.MAX_VALUE;
  private long lastSeq;
  private int futileSteps;
  private volatile boolean besideCommits;
  private volatile boolean atLeisure = true;

  Compaction(Store store, Writer writer) {
    this.store = store;
    this.writer = writer;
    this.lastSeq = store.position().seq();
  }

  @Override
  public CompletableFuture<Boolean> run() {
    long bytes = store.storage().sizeBytes();
    long seq = store.position().seq();
    besideCommits = seq != lastSeq;
    if (bytes < leastBytes) {
      leastBytes = bytes;
      futileSteps = 0;
    } else if (besideCommits && ++futileSteps == MOST_FUTILE_STEPS) {
      return StepRunner.done();
    } else if (atLeisure && futileSteps > MOST_FUTILE_STEPS_AT_LEISURE) {
      // The commits outrun the long rests, so compaction starts afresh at the usual pace.
      atLeisure = false;
      leastBytes = bytes;
      futileSteps = 0;
    }
    lastSeq = seq;
    return writer.compact();
  }

  /** The factor by which the {@link Pacer} lengthens the rest after a step. */
  int weight() {
    return besideCommits && atLeisure ? WEIGHT_BESIDE_COMMITS : 1;
  }
}
