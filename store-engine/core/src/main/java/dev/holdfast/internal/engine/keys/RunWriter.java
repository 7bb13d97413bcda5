package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes one run, in as many batches as it takes. Until it is closed, the run's pages are safe from
 * deletion. Closing it before a published table has the run gives them up. Not thread-safe.
 */
public final class RunWriter implements AutoCloseable {

  /** So many of the first pages go to the cache, since a new run is soon read. */
  private static final int MOST_KEPT_PAGES = 1_024;

  private final RunStore store;
  private final long number;
  private final KeyCursor source;
  private final List<byte[]> fences = new ArrayList<>();
  private final List<KeyPage> kept = new ArrayList<>();
  private final Map<String, byte[]> unwritten = new LinkedHashMap<>();
  private @Nullable KeyEntry next;
  private byte[] lastKey = KeyEntry.NO_BYTES;
  private long entries;
  private long bytes;
  private @Nullable KeyRun run;

  RunWriter(RunStore store, long number, KeyCursor source) {
    this.store = store;
    this.number = number;
    this.source = source;
  }

  /** Makes up to this many pages, and returns whether entries remain. It writes nothing. */
  public boolean fill(int pages) {
    if (fences.isEmpty()) {
      next = source.next();
    }
    for (int made = 0; made < pages && next != null; made++) {
      makePage();
    }
    if (next != null) {
      // The count tells which pages to delete, should the run never be finished.
      put(RunStore.runKey(number), new ByteSink().putUnsigned(fences.size()));
      return true;
    }
    if (fences.size() == 1) {
      unwritten.clear();
      run = KeyRun.inline(kept.get(0));
    } else if (!fences.isEmpty()) {
      KeyRun.Directory directory =
          new KeyRun.Directory(new Fences(fences), lastKey, entries, bytes);
      put(RunStore.runKey(number), directory.writeTo(new ByteSink()));
      run = store.open(number, directory, kept);
    }
    return false;
  }

  /** Adds the pages that were made since the last call to a batch. */
  public void writeTo(WriteBatch batch) {
    unwritten.forEach(batch::putEntry);
    unwritten.clear();
  }

  /** The run, once no entries remain; null if there were none. */
  public @Nullable KeyRun run() {
    return run;
  }

  @Override
  public void close() {
    store.endWriting(number, !fences.isEmpty() && (run == null || !run.isInline()));
  }

  private void makePage() {
    List<KeyEntry> page = new ArrayList<>();
    int fullBytes = 0;
    for (; next != null && (page.isEmpty() || fits(page, fullBytes, next)); next = source.next()) {
      page.add(next);
      fullBytes += bytesOf(next);
    }
    byte[] first = page.get(0).key();
    byte[] stored = put(RunStore.pageKey(number, fences.size()), KeyPage.encode(page, fullBytes));
    fences.add(
        fences.isEmpty() ? first : Arrays.copyOf(first, Arrays.mismatch(lastKey, first) + 1));
    if (kept.size() < MOST_KEPT_PAGES) {
      kept.add(new KeyPage(stored, stored.length - Integer.BYTES));
    }
    lastKey = page.get(page.size() - 1).key();
    entries += page.size();
    bytes += stored.length;
  }

  private boolean fits(List<KeyEntry> page, int fullBytes, KeyEntry entry) {
    int shared = Arrays.mismatch(page.get(0).key(), entry.key());
    return fullBytes + bytesOf(entry) - shared * page.size() <= store.pageBytes();
  }

  private static int bytesOf(KeyEntry entry) {
    int valueBytes = entry.stored() == null ? 0 : entry.stored().length;
    return KeyPage.ENTRY_OVERHEAD_BYTES + entry.key().length + valueBytes;
  }

  private byte[] put(String key, ByteSink content) {
    byte[] stored = Entries.seal(key, content);
    unwritten.put(key, stored);
    return stored;
  }
}
