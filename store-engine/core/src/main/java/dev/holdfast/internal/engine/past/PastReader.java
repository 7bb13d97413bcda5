package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.sets.MemberBlock;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds what objects and sets were in one kept state. That is the first entry which a later commit
 * has replaced. It reads ahead while the requested ids ascend closely. Not thread-safe.
 */
final class PastReader implements View.Past {
  private static final int WIDEST_WINDOW = 1_024;
  private static final int MOST_CACHED_BYTES = 4 << 20;

  private final Past past;
  private final PersistenceManager storage;
  private final long seq;
  private final LongList cachedIds = new LongList();
  private final List<Map.Entry<String, byte[]>> cached = new ArrayList<>();
  private int window = 1;
  private int hits;
  private int visited;
  private long cachedBytes;

  /** The caller has noted the reader as open. */
  PastReader(Past past, PersistenceManager storage, long seq) {
    this.past = past;
    this.storage = storage;
    this.seq = seq;
  }

  @Override
  public long seq() {
    return seq;
  }

  @Override
  public @Nullable ObjectRecord replaced(long id) {
    int index = cachedIds.binarySearch(id);
    if (index < 0) {
      load(id);
      index = cachedIds.binarySearch(id);
    } else {
      hits++;
    }
    if (index < 0) {
      return null;
    }
    String key = cached.get(index).getKey();
    return PastVersion.read(key, Entries.open(key, cached.get(index).getValue())).record();
  }

  @Override
  public @Nullable MemberBlock firstChanged(long set, long fromBlock, long toBlock) {
    String end = PastBlock.keyOf(set, toBlock + 1, 0);
    for (long block = fromBlock; ; ) {
      List<PastBlock> first = new ArrayList<>(1);
      storage.scanEntries(
          PastBlock.keyOf(set, block, seq + 1),
          end,
          (key, stored) -> !first.add(PastBlock.read(key, Entries.open(key, stored))));
      if (first.isEmpty()) {
        return null;
      }
      MemberBlock found = first.get(0).members();
      if (first.get(0).until() > seq) {
        // The feed must not take the block for older than it is.
        return new MemberBlock(found.block(), seq, found.bits());
      }
      block = found.block();
    }
  }

  @Override
  public View.Past share() {
    return past.reopen(seq);
  }

  @Override
  public void close() {
    past.noteClosed(seq);
  }

  private void load(long id) {
    boolean goesOn =
        cachedIds.size() > 0
            && id > cachedIds.get(0)
            && id - cachedIds.get(cachedIds.size() - 1) <= 16L + window;
    // Versions that this state does not have are read in vain, like those that nobody asks for.
    window =
        goesOn && 8 * (hits + 1) >= visited
            ? Math.min(2 * window, WIDEST_WINDOW)
            : Math.max(window / 4, 1);
    cachedIds.clear();
    cached.clear();
    hits = 0;
    visited = 0;
    cachedBytes = 0;
    storage.scanEntries(
        PastVersion.keyOf(id, seq + 1), PastVersion.keyOf(id + 16L * window, 0), this::remember);
  }

  private boolean remember(String key, byte[] stored) {
    long id = PastVersion.idIn(key);
    if (Entries.number(key) > seq
        && (cached.isEmpty() || cachedIds.get(cachedIds.size() - 1) != id)) {
      cachedIds.add(id);
      cached.add(Map.entry(key, stored));
      cachedBytes += stored.length;
    }
    return ++visited < window && cachedBytes < MOST_CACHED_BYTES;
  }
}
