package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.spi.StorageState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * One pass over the stored past, a page at a time. It deletes the entries that nobody needs, and
 * finds anew what the others refer to. Several may run at once. For one thread at a time.
 */
public final class PastScan implements AutoCloseable {
  /** On a full disk a step is small, since H2 writes what it deletes once more. */
  private static final int RESERVE_STEP = 16;

  private final Store store;
  private final Writer writer;
  private final Past past;
  private final PastReferences.Found found;
  private String nextKey = PastEntry.ALL;
  private boolean isSettled;
  private boolean isReadThrough;
  private boolean isWhole;

  public PastScan(Store store, Writer writer, Past past) {
    this.store = store;
    this.writer = writer;
    this.past = past;
    past.noteTidying();
    this.found = store.locked(past.references()::beginScan);
  }

  /** Whether a scan would find the references for the first time, or may find fewer. */
  public static boolean isDue(Store store, Past past) {
    return past.isUntidy() || !store.locked(past.references()::isKnown);
  }

  /**
   * Makes sure on the caller's thread that the references are known, and have the right holders.
   */
  public static void runIfDue(Store store, Writer writer, Past past) {
    if (isDue(store, past)) {
      try (PastScan scan = new PastScan(store, writer, past)) {
        boolean more = true;
        while (more) {
          more = writer.awaitNonCommit(scan.step(store.settings().stepObjects()));
        }
      }
    }
  }

  /** Deals with at most so many entries, and completes with whether more remain. */
  public CompletableFuture<Boolean> step(int most) {
    if (!isSettled) {
      // Entries that a failed write has deleted may come back, until the writer has recovered.
      isSettled = true;
      return writer.submit(batch -> true);
    }
    int budget =
        store.storage().state() == StorageState.ON_RESERVE ? Math.min(most, RESERVE_STEP) : most;
    return isReadThrough ? dropLog(budget) : readOn(budget);
  }

  @Override
  public void close() {
    store.runLocked(() -> past.references().endScan(found, isWhole));
    if (!isWhole) {
      past.noteUntidy();
    }
  }

  private CompletableFuture<Boolean> readOn(int budget) {
    NavigableMap<String, byte[]> page =
        store.entries().page(nextKey, PastEntry.ALL + Entries.END, budget);
    if (page.isEmpty()) {
      isReadThrough = true;
      return CompletableFuture.completedFuture(true);
    }
    nextKey = Entries.after(page.lastKey());
    PastReferences.Found needed = new PastReferences.Found();
    List<PastEntry> unneeded = new ArrayList<>();
    List<String> damaged = new ArrayList<>();
    page.forEach(
        (key, stored) -> {
          if (Entries.openIfSound(key, stored) == null
              && past.holderOf(0, Entries.number(key)) == null) {
            // Its references are lost, so only an operator who gives up the older states can get
            // past it.
            damaged.add(key);
            return;
          }
          PastEntry entry = PastEntry.read(key, Entries.open(key, stored));
          Holder holder = past.holderOf(entry.from(), entry.until());
          if (holder == null) {
            unneeded.add(entry);
          } else {
            needed.add(holder, entry, store.names());
          }
        });
    store.runLocked(() -> found.addAll(needed));

    return unneeded.isEmpty() && damaged.isEmpty()
        ? CompletableFuture.completedFuture(true)
        : writer.submit(
            Writer.Job.of(
                batch -> {
                  deleteUnlessHeld(damaged, batch);
                  delete(unneeded, batch);
                }));
  }

  /** It asks again, since an entry may have been of a failed write whose key is now in use. */
  private void delete(List<PastEntry> unneeded, Batch batch) {
    PastReferences.Found staying = new PastReferences.Found();
    for (PastEntry entry : unneeded) {
      if (past.holderOf(entry.from(), entry.until()) != null
          || !deleteUnlessHeld(List.of(entry.key()), batch)) {
        staying.add(Holder.HISTORY, entry, store.names());
      }
    }
    store.runLocked(() -> found.addAll(staying));
  }

  private CompletableFuture<Boolean> dropLog(int budget) {
    // The order matters: a commit after this one may belong to a window that begins meanwhile.
    long latest = store.position().seq();
    KeptStates kept = past.kept();
    String end = LogEntry.keyOf((kept.hasWindow() ? kept.floor() : latest) + 1);
    Set<String> keys = store.entries().page(LogEntry.PREFIX, end, budget).keySet();
    CompletableFuture<Boolean> more =
        keys.isEmpty() ? StepRunner.done() : writer.submit(batch -> deleteUnlessHeld(keys, batch));
    return more.thenApply(
        goesOn -> {
          isWhole = !goesOn;
          return goesOn;
        });
  }

  private boolean deleteUnlessHeld(Collection<String> keys, Batch batch) {
    if (past.isHeld()) {
      past.noteUntidy();
      return false;
    }
    keys.forEach(batch::deleteEntry);
    past.noteDeleted();
    return true;
  }
}
