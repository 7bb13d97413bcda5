package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.LongStream;

/**
 * The runs in one storage. The entry {@value #LIST_KEY} lists those that make the table. Any other
 * run is unfinished, replaced, or left by a crash, and is deleted once nobody reads it.
 * Thread-safe.
 */
public final class RunStore {

  /** A small commit rewrites up to one page, and a lookup reads one page of each run. */
  public static final int PAGE_BYTES = 4_000;

  static final String LIST_KEY = "keys";
  private static final String RUN_PREFIX = "keys/run/";
  private static final String PAGE_PREFIX = "keys/page/";
  private static final int DELETED_AT_ONCE = 1_024;

  private final PersistenceManager storage;
  private final Entries entries;
  private final PageCache cache;
  private final int pageBytes;
  private final LongAdder waste = new LongAdder();
  private final AtomicLong nextNumber = new AtomicLong();

  /** The runs that may have entries and are not being written. Guarded by this. */
  private final IdSet written = new IdSet();

  public RunStore(PersistenceManager storage, int pageBytes) {
    this.storage = storage;
    this.entries = new Entries(storage);
    this.cache = new PageCache(storage, Runtime.getRuntime().maxMemory() / 8);
    this.pageBytes = pageBytes;
  }

  /** Reads the stored table. Call it once, before all else. */
  public synchronized KeyTable load() {
    List<KeyRun> runs = new ArrayList<>();
    ByteSource list = entries.find(LIST_KEY);
    if (list != null) {
      nextNumber.set(list.nextUnsigned());
      while (!list.atEnd()) {
        runs.add(list.nextFlag() ? readInline(list) : readStored(list.nextUnsigned()));
      }
    }
    Entries.Pages stored = entries.pages(RUN_PREFIX, 1);
    for (Map<String, byte[]> page = stored.next(); !page.isEmpty(); page = stored.next()) {
      page.keySet().forEach(key -> written.add(Entries.number(key)));
    }
    nextNumber.accumulateAndGet(written.previous(IdSet.ID_LIMIT - 1) + 1, Math::max);
    return tableOf(runs);
  }

  /** Returns a number that no saved table has used. */
  public long newNumber() {
    return nextNumber.getAndIncrement();
  }

  /** Starts a run of ascending entries. */
  public RunWriter write(KeyCursor source) {
    return new RunWriter(this, newNumber(), source);
  }

  /**
   * Adds a table's changes to a batch, and returns the table that the batch leaves. It reads no
   * storage, so no damaged page can fail the batch.
   *
   * @param base has runs alone
   */
  public KeyTable save(KeyTable base, KeyChanges changes, WriteBatch batch) {
    List<KeyRun> runs = new ArrayList<>(base.runs());
    if (!changes.isEmpty()) {
      KeyCursor newest = changes.scan(KeyRange.ALL, false);
      if (base.topRuns() > 0) {
        newest = new MergedCursor(List.of(newest, runs.remove(0).scanOnce()), false, () -> {});
      }
      try (RunWriter writer =
          write(runs.isEmpty() ? newest.filter(entry -> entry.stored() != null) : newest)) {
        writer.fill(Integer.MAX_VALUE);
        writer.writeTo(batch);
        Optional.ofNullable(writer.run()).ifPresent(run -> runs.add(0, run));
      }
    }
    ByteSink list = new ByteSink(pageBytes).putUnsigned(nextNumber.get());
    for (KeyRun run : runs) {
      if (run.isInline()) {
        run.page(0).writeTo(list.putFlag(true));
      } else {
        list.putFlag(false).putUnsigned(run.number());
      }
    }
    batch.putEntry(LIST_KEY, Entries.seal(LIST_KEY, list));
    return tableOf(runs);
  }

  /** Notes that about so many stored keys have lost their meaning, so that a merge drops them. */
  public void noteDead(long keys) {
    // A quarter of the table is worth a merge.
    waste.add(4 * keys);
  }

  /** Whether any run has entries of its own. */
  public synchronized boolean hasRuns() {
    return !written.isEmpty();
  }

  /** Returns a run that is stored although none of these tables has it, or -1. */
  public synchronized long unusedBy(Collection<KeyTable> tables) {
    IdSet unused = written.copy();
    tables.forEach(table -> table.runs().forEach(run -> unused.remove(run.number())));
    return unused.next(0);
  }

  /**
   * Adds the deletion of some of an unused run to a batch.
   *
   * @return the action to run once the batch is durable
   */
  public Runnable delete(long run, WriteBatch batch) {
    cache.forget(run);
    String key = runKey(run);

    byte[] stored = storage.readEntry(key);
    ByteSource in = stored == null ? null : Entries.openIfSound(key, stored);
    if (in == null && deleteFoundPages(run, batch)) {
      return () -> {};
    }
    long pages = in == null ? 0 : in.nextUnsigned();
    long left = Math.max(pages - DELETED_AT_ONCE, 0);
    LongStream.range(left, pages).forEach(page -> batch.deleteEntry(pageKey(run, page)));
    if (left > 0) {
      batch.putEntry(key, Entries.seal(key, new ByteSink().putUnsigned(left)));
      return () -> {};
    }
    batch.deleteEntry(key);
    return () -> forget(run);
  }

  static String runKey(long run) {
    return Entries.key(RUN_PREFIX, run);
  }

  static String pageKey(long run, long page) {
    return Entries.key(Entries.key(PAGE_PREFIX, run) + "/", page);
  }

  int pageBytes() {
    return pageBytes;
  }

  LongAdder waste() {
    return waste;
  }

  KeyTable tableOf(List<KeyRun> newestFirst) {
    return new KeyTable(newestFirst, waste);
  }

  KeyRun open(long number, KeyRun.Directory directory, List<KeyPage> known) {
    return new KeyRun(number, directory, cache.open(number, directory.fences().size(), known));
  }

  synchronized void endWriting(long run, boolean mayHaveEntries) {
    if (mayHaveEntries) {
      written.add(run);
    }
  }

  /**
   * Deletes some pages of a run whose entry cannot tell their number. Returns false if none is
   * left.
   */
  private boolean deleteFoundPages(long run, WriteBatch batch) {
    List<String> found = new ArrayList<>();
    storage.scanEntries(
        pageKey(run, 0),
        pageKey(run + 1, 0),
        (key, page) -> found.add(key) && found.size() < DELETED_AT_ONCE);
    found.forEach(batch::deleteEntry);
    return !found.isEmpty();
  }

  private synchronized void forget(long run) {
    written.remove(run);
  }

  private KeyRun readStored(long number) {
    return open(number, KeyRun.Directory.readFrom(entries.require(runKey(number))), List.of());
  }

  private static KeyRun readInline(ByteSource in) {
    byte[] page = in.nextBytes();
    return KeyRun.inline(new KeyPage(page, page.length));
  }
}
