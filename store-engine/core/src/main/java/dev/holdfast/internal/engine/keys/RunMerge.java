package dev.holdfast.internal.engine.keys;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Replaces neighbouring runs by one. A run is merged with the newer ones once they have grown to
 * its size, so a table of n pages has at most about log n runs, and a key is rewritten about as
 * often. Not thread-safe.
 */
public final class RunMerge implements AutoCloseable {

  /** The directory of a larger run could pass the size of an entry. */
  private static final long MOST_PAGES = 1 << 18;

  private final RunStore store;
  private final List<KeyRun> inputs;
  private final RunWriter writer;

  private RunMerge(RunStore store, KeyTable table, int from, int to, Predicate<KeyEntry> isLive) {
    this.store = store;
    this.inputs = List.copyOf(table.runs().subList(from, to));
    boolean hasOldest = to == table.runs().size();
    List<KeyCursor> cursors = inputs.stream().map(KeyRun::scanOnce).toList();
    this.writer =
        store.write(
            new MergedCursor(cursors, false, () -> {})
                .filter(entry -> !(hasOldest && entry.stored() == null) && isLive.test(entry)));
  }

  /**
   * Starts the merge that is due, if any. The table's pages must stay until the merge is closed.
   *
   * @param running an unfinished merge; only runs that are newer than its own are considered
   * @param isLive is asked about ascending keys, and drops those that have lost their meaning
   */
  public static @Nullable RunMerge due(
      RunStore store, KeyTable table, @Nullable RunMerge running, Predicate<KeyEntry> isLive) {
    List<KeyRun> runs = table.runs();
    int from = table.topRuns();
    int end = running == null ? runs.size() : runs.indexOf(running.inputs.get(0));
    long entries = runs.stream().mapToLong(KeyRun::entries).sum();
    boolean mergesAll = running == null && store.waste().sum() > entries;
    if (mergesAll) {
      store.waste().reset();
    }
    int to = from;
    long newerBytes = 0;
    long pages = 0;
    for (int at = from;
        at < end && !runs.get(at).isDamaged() && (pages += runs.get(at).pageCount()) <= MOST_PAGES;
        at++) {
      // The slack lets runs of about the same size merge.
      if (mergesAll || 4 * newerBytes >= 3 * runs.get(at).bytes()) {
        to = at + 1;
      }
      newerBytes += runs.get(at).bytes();
    }
    return to > from ? new RunMerge(store, table, from, to, isLive) : null;
  }

  public RunWriter writer() {
    return writer;
  }

  /** Returns a later table with the finished run in place of its inputs, if it still has them. */
  public KeyTable applyTo(KeyTable table) {
    List<KeyRun> runs = new ArrayList<>(table.runs());
    int at = Collections.indexOfSubList(runs, inputs);
    if (at >= 0) {
      runs.subList(at, at + inputs.size()).clear();
      Optional.ofNullable(writer.run()).ifPresent(run -> runs.add(at, run));
    }
    return store.tableOf(runs);
  }

  @Override
  public void close() {
    writer.close();
  }
}
