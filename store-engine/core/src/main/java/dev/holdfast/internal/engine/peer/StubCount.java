package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.state.Store;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Counts the stubs for operators while the list that the last full collection found is missing, as
 * after a restart, or too long, as after a cycle was reclaimed. It reads all records, even if the
 * collector is paused. No reference list rests on it. Thread-safe.
 */
public final class StubCount {
  private static final int STEP_OBJECTS = 4_096;

  /** How long after the start of a count its callers wait for it. */
  private static final Duration WAIT = Duration.ofSeconds(2);

  private record Scan(IdSet unread, StubSet found, Instant started) {}

  private final Store store;
  private final Supplier<StubSet> heldByClients;

  // Guarded by the store's lock.
  private boolean isListExact;
  private boolean reclaimedSinceMarkingBegan;
  private @Nullable Scan scan;

  StubCount(Store store, Supplier<StubSet> heldByClients) {
    this.store = store;
    this.heldByClients = heldByClients;
  }

  /** Starts a count if one is needed, and works on it for a moment. */
  public void refresh() {
    Instant started = store.locked(() -> isListExact ? Instant.MIN : begin().started());
    proceedUntil(started.plus(WAIT));
  }

  /** Finishes the count that is under way, if any. */
  public void finish() {
    proceedUntil(Instant.MAX);
  }

  /** Returns the stubs in use, or null while they are being counted. Needs the store's lock. */
  public @Nullable StubSet result(StubSet listed) {
    if (isListExact) {
      return listed;
    }
    if (scan == null || !scan.unread().isEmpty()) {
      return null;
    }
    StubSet all = heldByClients.get();
    all.addAll(scan.found());
    return all;
  }

  void acquired(StubSet stubs) {
    if (scan != null) {
      scan.found().addAll(stubs);
    }
  }

  void markingBegins() {
    reclaimedSinceMarkingBegan = false;
  }

  void fullCollectionEnded() {
    if (!reclaimedSinceMarkingBegan) {
      isListExact = true;
      scan = null;
    }
  }

  void cycleReclaimed() {
    reclaimedSinceMarkingBegan = true;
    isListExact = false;
    scan = null;
  }

  private Scan begin() {
    if (scan == null) {
      // What a change under way refers to may reach a record that the scan has passed.
      scan = new Scan(store.readableIds(), heldByClients.get(), store.now());
    }
    return scan;
  }

  private void proceedUntil(Instant deadline) {
    boolean more = true;
    while (more && store.now().isBefore(deadline)) {
      more = store.withSweepHeld(this::step);
    }
  }

  /** Two threads may read the same records, which does no harm. */
  private boolean step() {
    Scan current = store.locked(() -> scan);
    if (current == null) {
      return false;
    }
    IdSet ids = store.locked(() -> IdSet.of(current.unread().first(STEP_OBJECTS)));
    StubSet found = new StubSet();
    store
        .records()
        .reader()
        .moveThrough(
            store.readableAmong(ids).toArray(),
            new RecordCursor(),
            record -> found.addThoseOf(record, store.names()));
    store.runLocked(
        () -> {
          current.found().addAll(found);
          current.unread().removeAll(ids);
        });
    return !ids.isEmpty();
  }
}
