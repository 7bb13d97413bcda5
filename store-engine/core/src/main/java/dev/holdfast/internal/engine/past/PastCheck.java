package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.Map;
import java.util.function.Consumer;

/** Checks that the stored past is whole, and that all which it refers to exists. For one use. */
public final class PastCheck implements AutoCloseable {
  private final Store store;
  private final Past past;
  private final KeptStates kept;
  private final Consumer<String> problems;
  private long unmatched;

  /** Create it under the store's lock, at the moment that it is to check. */
  public PastCheck(Store store, Past past, Consumer<String> problems) {
    this.store = store;
    this.past = past;
    this.problems = problems;
    past.hold();
    this.kept = past.kept();
  }

  /** Takes the last commit and the readable ids of that moment. */
  public void run(long seq, IdSet readable) {
    try {
      LogEntry.forEach(
          store.entries(),
          kept.hasWindow() ? kept.floor() : seq,
          seq,
          entry -> unmatched += entry.replacedCount());
      Entries.Pages pages = store.entries().pages(PastEntry.ALL, store.settings().stepObjects());
      for (Map<String, byte[]> page = pages.next(); !page.isEmpty(); page = pages.next()) {
        page.forEach(
            (key, stored) -> {
              if (Entries.number(key) <= seq) {
                check(PastEntry.read(key, Entries.open(key, stored)), readable);
              }
            });
      }
      if (unmatched != 0) {
        problems.accept(
            "the history lacks " + unmatched + " of the versions that its commits replaced");
      }
    } catch (StorageException e) {
      e.rethrowUnless(ErrorCode.CORRUPT);
      problems.accept("the history is damaged: " + e.getMessage());
    }
  }

  @Override
  public void close() {
    past.release();
  }

  private void check(PastEntry entry, IdSet readable) {
    unmatched -= kept.lists(entry.until()) ? 1 : 0;
    if (entry instanceof PastVersion version) {
      version.checkSound(store.names());
    }
    if (kept.holderOf(entry.from(), entry.until()) == null) {
      // It only waits for its deletion, which a failed write may have put off.
      return;
    }
    for (long target : entry.references()) {
      if (!readable.contains(target)) {
        problems.accept(
            "the entry %s of the history refers to object %d, which does not exist"
                .formatted(StoreException.quote(entry.key()), target));
      }
    }
  }
}
