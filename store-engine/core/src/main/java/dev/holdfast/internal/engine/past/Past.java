package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashSet;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * What one store keeps of its past, and who reads it. The kept states change only in jobs that are
 * alone in their batch. Thread-safe.
 */
public final class Past {
  private static final Holder READER = new Holder(Holder.Kind.SNAPSHOT, "reader of the past");

  private final Store store;
  private final PastReferences references;
  private volatile KeptStates kept;

  /** The number of open readers by state. Changed under the store's lock. */
  private final NavigableMap<Long, Integer> open = new ConcurrentSkipListMap<>();

  private final AtomicInteger holds = new AtomicInteger();
  private final AtomicInteger erasures = new AtomicInteger();

  /** Whether a scan may find entries to delete, or other holders for them. */
  private final AtomicBoolean untidy = new AtomicBoolean();

  private final AtomicBoolean wantsPass = new AtomicBoolean();
  private final AtomicBoolean hasDeleted = new AtomicBoolean();

  /** The states whose readers alone made an entry necessary. Guarded by the store's lock. */
  private final Set<Long> lingering = new HashSet<>();

  /** The time of the last commit, or of a later one that failed. Only the writer uses it. */
  private long lastMicros;

  public Past(Store store) {
    this(store, new PastReferences());
  }

  public Past(Store store, PastReferences references) {
    this.store = store;
    this.references = references;
    ByteSource stored = store.entries().find(KeptStates.KEY);

    this.kept = stored == null ? KeptStates.NONE : KeptStates.readFrom(stored);
    LogEntry last = null;
    for (long seq = store.position().seq(); last == null && kept.lists(seq); seq--) {
      last = LogEntry.loadIfSound(store.entries(), seq);
    }
    this.lastMicros = last == null ? kept.floorMicros() : last.micros();
    if (stored != null && (hasAny(PastEntry.ALL) || hasAny(LogEntry.PREFIX))) {
      noteUntidy();
    } else {
      references.noteKnown();
    }
  }

  public KeptStates kept() {
    return kept;
  }

  public PastReferences references() {
    return references;
  }

  /** Whether commits must save anything. */
  public boolean isRecording() {
    return !(kept.isEmpty() && open.isEmpty());
  }

  /** Changes the kept states. The job must be alone in its batch. */
  public void save(KeptStates next, Batch batch) {
    KeptStates before = kept;
    if (next.equals(before)) {
      return;
    }
    store.raiseFormat(KeptStates.FORMAT, batch);
    batch.putEntry(KeptStates.KEY, next.writeTo(new ByteSink()));
    batch.onPublish(
        () -> {
          kept = next;

          if (!before.isEmpty()) {
            noteUntidy();
          }
        });
  }

  /** Returns the time for a new window, which need not follow a clock that was wrong. */
  long timeOfNewWindow() {
    lastMicros = Long.MIN_VALUE;
    return nextMicros();
  }

  /** Returns the time for the next commit. Call it in the writer. */
  long nextMicros() {
    lastMicros =
        Math.max(lastMicros + 1, LogEntry.microsOf(store.environment().wallClock().instant()));
    return lastMicros;
  }

  /**
   * Opens a view of a kept state, or of the latest. The caller closes it. Until then, the state
   * stays readable although it may leave the window.
   */
  public View view(long seq, Holder holder) {
    return store.locked(
        () -> {
          checkMade(seq);
          if (!kept.keeps(seq)) {
            if (seq < store.position().seq()) {
              throw notKept("the state of commit " + seq);
            }
            return store.view(holder);
          }
          try (View present = store.view(holder)) {
            return present.asOf(reopen(seq));
          }
        });
  }

  public void checkMade(long seq) {
    long latest = store.position().seq();
    if (seq > latest) {
      throw StoreException.notFound(
          "there is no commit %d yet; the last is %d".formatted(seq, latest));
    }
  }

  /** Returns the refusal of something that is not kept. */
  public StoreException notKept(String what) {
    KeptStates now = kept;
    return StoreException.expired(
        what
            + " is not kept; "
            + (now.hasWindow()
                ? "the history starts after commit %d, at %s"
                    .formatted(
                        now.floor(), Instant.EPOCH.plus(now.floorMicros(), ChronoUnit.MICROS))
                : "this service keeps no history"));
  }

  /** Keeps in storage, until {@link #release}, all that the kept states need when it returns. */
  public void hold() {
    holds.incrementAndGet();
  }

  public void release() {
    holds.decrementAndGet();
  }

  /** Whether anything since the last call may let a full collection reclaim more. */
  public boolean takeWantsPass() {
    // A pass that had scanned the past before it changed does not count.
    return holds.get() == 0 && (wantsPass.getAndSet(false) || untidy.get());
  }

  /** Whether entries were deleted since the last call, so that the storage may give space back. */
  public boolean takeHasDeleted() {
    return hasDeleted.getAndSet(false);
  }

  /** Has the next full collection come soon, and give the space of erased values back. */
  public void noteErased() {
    erasures.incrementAndGet();
    noteDeleted();
    wantsPass.set(true);
  }

  /** The number of erasures since the store was opened. */
  public int erasures() {
    return erasures.get();
  }

  void noteDeleted() {
    hasDeleted.set(true);
  }

  /**
   * Returns who needs what was the latest from one commit until another, or null if nobody does.
   */
  @Nullable Holder holderOf(long from, long until) {
    Holder holder = kept.holderOf(from, until);
    return holder != null
        ? holder
        : store.locked(
            () -> {
              Long read = open.ceilingKey(from);
              if (read == null || read >= until) {
                return null;
              }
              lingering.add(read);
              return READER;
            });
  }

  boolean isHeld() {
    return holds.get() > 0;
  }

  boolean isUntidy() {
    return untidy.get();
  }

  void noteTidying() {
    untidy.set(false);
  }

  void noteUntidy() {
    untidy.set(true);
    wantsPass.set(true);
  }

  PastReader reopen(long seq) {
    store.runLocked(() -> open.merge(seq, 1, Integer::sum));
    return new PastReader(this, store.storage(), seq);
  }

  void noteClosed(long seq) {
    store.runLocked(
        () -> {
          if (open.computeIfPresent(seq, (key, count) -> count == 1 ? null : count - 1) == null
              && lingering.remove(seq)) {
            noteUntidy();
          }
        });
  }

  private boolean hasAny(String prefix) {
    return !store.entries().pages(prefix, 1).next().isEmpty();
  }
}
