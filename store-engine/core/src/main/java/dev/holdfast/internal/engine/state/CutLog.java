package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The targets of the references that commits have cut since the store was opened. Older cuts are
 * merged under the later commit's number, so the log may name too many targets, but never too few.
 * Guarded by the store's lock.
 */
public final class CutLog {
  private static final int MOST_ENTRIES = 1_024;

  private record Cut(long seq, IdSet targets) {}

  /** The log knows the targets of all cuts after this commit. */
  private long knownAfter;

  private List<Cut> cuts = new ArrayList<>();

  /** Any commit up to the opening may have cut a reference. */
  private volatile long lastCut;

  CutLog(long openedAt) {
    this.knownAfter = openedAt;
    this.lastCut = openedAt;
  }

  /**
   * Whether a later commit may have cut a reference. Once that is true, it stays true, also after a
   * restart. It needs no lock.
   */
  public boolean hasCutAfter(long seq) {
    return lastCut > seq;
  }

  /** As {@link #hasCutAfter(long)}, with the commits of the batch that is being filled. */
  public boolean hasCutAfter(long seq, Batch batch) {
    return hasCutAfter(seq) || batch.cutByCommit().higherKey(seq) != null;
  }

  /** Returns a copy of the targets that later commits cut, or null if they are unknown. */
  public @Nullable IdSet targetsAfter(long seq) {
    if (seq < knownAfter) {
      return null;
    }
    return IdSet.union(cuts.stream().filter(cut -> cut.seq() > seq).map(Cut::targets).toList());
  }

  /**
   * Notes that peers have let go of objects after the commit {@code seq}. That has no number of its
   * own, so it counts as a cut by the next commit.
   */
  public void addReleased(long seq, IdSet targets) {
    if (!targets.isEmpty()) {
      add(seq + 1, targets.copy());
    }
  }

  /** As {@link #addReleased}, for a store whose peers may have let go before it was opened. */
  public void addUnknownRelease(long seq) {
    knownAfter = seq + 1;
    lastCut = seq + 1;
  }

  void add(long seq, IdSet targets) {
    cuts.add(new Cut(seq, targets));
    lastCut = seq;
    if (cuts.size() > MOST_ENTRIES) {
      mergeOlderHalf();
    }
  }

  /** Merges in pairs, so that the log gets coarser only gradually with age. */
  private void mergeOlderHalf() {
    List<Cut> merged = new ArrayList<>();
    for (int i = 0; i < MOST_ENTRIES / 2; i += 2) {
      IdSet targets = cuts.get(i).targets();
      targets.addAll(cuts.get(i + 1).targets());
      merged.add(new Cut(cuts.get(i + 1).seq(), targets));
    }
    merged.addAll(cuts.subList(MOST_ENTRIES / 2, cuts.size()));
    cuts = merged;
  }
}
