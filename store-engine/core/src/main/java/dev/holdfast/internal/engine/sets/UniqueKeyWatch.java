package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Notes the unique keys that commits give out while a large transaction prepares its own. Its final
 * step then needs to check only those. Thread-safe.
 */
public final class UniqueKeyWatch implements AutoCloseable {

  private final SetStore store;
  private final IdSet sets;
  private final long mostBytes;

  // Guarded by this.
  private final List<byte[]> keys = new ArrayList<>();
  private long bytes;

  /** Start it in the writer, when all earlier commits are visible. */
  public UniqueKeyWatch(SetStore store, IdSet sets, long mostBytes) {
    this.store = store;
    this.sets = sets;
    this.mostBytes = mostBytes;
    store.watches().add(this);
  }

  /** Returns the keys so far, or null if they are too many, so that all must be checked. */
  public synchronized @Nullable List<byte[]> keys() {
    return bytes > mostBytes ? null : List.copyOf(keys);
  }

  /** Notes keys that cannot be listed, since they come in a run of their own. */
  public static void noteUnlisted(SetStore store, IdSet sets, UniqueKeyWatch except) {
    for (UniqueKeyWatch watch : store.watches()) {
      if (!watch.equals(except) && !watch.sets.intersection(sets).isEmpty()) {
        watch.overflow();
      }
    }
  }

  @Override
  public void close() {
    store.watches().remove(this);
  }

  synchronized void note(List<byte[]> given) {
    for (byte[] key : given) {
      if (bytes <= mostBytes && sets.contains(SetKeys.numberIn(key, 0))) {
        keys.add(key);
        bytes += 2L * key.length;
      }
    }
  }

  private synchronized void overflow() {
    bytes = mostBytes + 1;
    keys.clear();
  }
}
