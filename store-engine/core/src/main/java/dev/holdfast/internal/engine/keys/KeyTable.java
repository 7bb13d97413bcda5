package dev.holdfast.internal.engine.keys;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * One state of the ordered table: layers, of which the newest that has a key decides. A table of
 * runs alone never changes, and is thread-safe.
 */
public final class KeyTable {

  /** Looking into one more run costs about as much as merging this many entries. */
  private static final int ENTRIES_PER_PROBE = 12;

  private final List<KeySource> newestFirst;
  private final List<KeyRun> runs = new ArrayList<>();
  private final LongAdder waste;
  private final long wastePerScan;

  /** {@code waste} adds up the work that a merge of all runs would have spared the readers. */
  KeyTable(List<? extends KeySource> newestFirst, LongAdder waste) {
    this.newestFirst = List.copyOf(newestFirst);
    this.waste = waste;
    int stored = 0;
    for (KeySource layer : newestFirst) {
      if (layer instanceof KeyRun run) {
        runs.add(run);
        stored += run.isInline() ? 0 : 1;
      }
    }
    // The writer's reads do not count, since its next batches would undo what a merge gains.
    this.wastePerScan =
        runs.size() < newestFirst.size() ? 0 : (long) Math.max(stored - 1, 0) * ENTRIES_PER_PROBE;
  }

  /** Returns this table with a newer layer on top. Changes to that layer show in the result. */
  public KeyTable under(KeySource newer) {
    List<KeySource> layers = new ArrayList<>(newestFirst.size() + 1);
    layers.add(newer);
    layers.addAll(newestFirst);
    return new KeyTable(layers, waste);
  }

  public byte @Nullable [] get(byte[] key) {
    KeyRange only = new KeyRange(key, Arrays.copyOf(key, key.length + 1));
    for (KeySource layer : newestFirst) {
      KeyEntry entry = layer.scan(only, false).next();
      if (entry != null) {
        return entry.stored();
      }
    }
    return null;
  }

  public KeyCursor scan(KeyRange range) {
    return scan(range, false);
  }

  /** Goes through the keys that are not deleted. */
  public KeyCursor scan(KeyRange range, boolean descending) {
    if (range.isEmpty()) {
      return KeyCursor.EMPTY;
    }
    if (wastePerScan > 0) {
      waste.add(wastePerScan);
    }
    List<KeyCursor> cursors = new ArrayList<>(newestFirst.size());
    for (KeySource layer : newestFirst) {
      cursors.add(layer.scan(range, descending));
    }
    return new MergedCursor(cursors, descending, waste::increment)
        .filter(entry -> entry.stored() != null);
  }

  /** Estimates the stored keys in a range, reading at most two pages of each run. */
  public long estimate(KeyRange range) {
    return range.isEmpty() ? 0 : runs.stream().mapToLong(run -> run.estimate(range)).sum();
  }

  /** Whether the tables differ at most in an inline run at the top. */
  public boolean hasStoredRunsOf(KeyTable other) {
    return runs.subList(topRuns(), runs.size())
        .equals(other.runs.subList(other.topRuns(), other.runs.size()));
  }

  /** The number of inline runs at the top that the next batch replaces: one or none. */
  int topRuns() {
    return !runs.isEmpty() && runs.get(0).isInline() ? 1 : 0;
  }

  /** The runs among the layers, newest first. */
  List<KeyRun> runs() {
    return runs;
  }
}
