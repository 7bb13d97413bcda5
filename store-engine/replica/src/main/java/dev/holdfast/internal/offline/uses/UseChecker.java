package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.offline.collections.CollectionMerger;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Tells whether others have changed the values that a commit used. Thread-safe. */
public record UseChecker(CollectionMerger structures) {
  /**
   * Notes what the used parts hold before the commit. Outboxes store the result. It never asks the
   * server.
   */
  public List<Value> observe(List<ValueUse> uses, ObjectView before) {
    PartReader parts = new PartReader(structures, before::peek);
    return uses.stream()
        .map(
            use ->
                use.kind() == ValueUse.Kind.NOTHING
                    ? new Observation(use, "", Value.array())
                    : Observation.of(use, parts.read(use)))
        .map(Observation::stored)
        .toList();
  }

  /** Returns a conflict for each observed part that has another value in this state. */
  public List<MergeConflict> changedAmong(List<Value> observations, ObjectView theirs) {
    PartReader parts = new PartReader(structures, theirs);
    Set<MergeConflict> conflicts = new LinkedHashSet<>();
    for (Value stored : observations) {
      Observation observed = Observation.of(stored);
      PartReader.Part now =
          observed.use().kind() == ValueUse.Kind.NOTHING ? null : parts.read(observed.use());
      if (now != null && !observed.holdsFor(now)) {
        conflicts.addAll(new UseConflicts(observed, now.value()).list());
      }
    }
    return List.copyOf(conflicts);
  }
}
