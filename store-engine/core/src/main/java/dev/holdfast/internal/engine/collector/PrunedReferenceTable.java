package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;

/**
 * The pruned reference table (PRT). It has the targets of cut references, which are roots while a
 * snapshot from before the cut is open. Guarded by the store's lock.
 */
public class PrunedReferenceTable {
  private static final int SLACK = 8;

  /** The targets by the newest snapshot open at the cut. Older snapshots may need them too. */
  private final NavigableMap<Long, IdSet> cuts = new TreeMap<>();

  public void add(IdSet targets, NavigableSet<Long> openSeqs) {
    if (!openSeqs.isEmpty()) {
      cuts.computeIfAbsent(openSeqs.last(), seq -> new IdSet()).addAll(targets);
    }
    if (cuts.size() > 2 * openSeqs.size() + SLACK) {
      dropUnneeded(openSeqs);
    }
  }

  /** The targets, each set under the newest open snapshot that needs it. */
  public NavigableMap<Long, IdSet> entries(NavigableSet<Long> openSeqs) {
    dropUnneeded(openSeqs);
    return cuts;
  }

  long size(NavigableSet<Long> openSeqs) {
    return entries(openSeqs).values().stream().mapToLong(IdSet::size).sum();
  }

  private void dropUnneeded(NavigableSet<Long> openSeqs) {
    for (Long seq : List.copyOf(cuts.keySet())) {
      if (!openSeqs.contains(seq)) {
        IdSet targets = Objects.requireNonNull(cuts.remove(seq));
        Long older = openSeqs.lower(seq);
        if (older != null) {
          cuts.computeIfAbsent(older, key -> new IdSet()).addAll(targets);
        }
      }
    }
  }
}
