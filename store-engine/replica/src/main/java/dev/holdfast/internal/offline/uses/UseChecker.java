package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Tells whether others have changed the values that a commit used. Thread-safe. */
public record UseChecker(CollectionMerger structures) {
  /** Further uses are packed, so that a commit which has read much stays small. */
  private static final int MOST_WITH_VALUES = 2_048;

  /** The search stops at this many, since each conflict keeps a value. */
  private static final int MOST_CONFLICTS = 1_000;

  /**
   * Notes what the used parts hold before the commit. Outboxes store the result. It never asks the
   * server.
   */
  public List<Value> observe(List<ValueUse> uses, ObjectView before) {
    PartReader parts = new PartReader(structures, before::peek);
    List<Value> stored = new ArrayList<>();
    PackedObservations packed = new PackedObservations();
    for (ValueUse use : uses) {
      PartReader.Part part =
          use.kind() == ValueUse.Kind.NOTHING
              ? new PartReader.Part("", true, null)
              : parts.read(use);
      if (stored.size() < MOST_WITH_VALUES || !PackedObservations.takes(use, part)) {
        stored.add(Observation.of(use, part).stored());
      } else {
        packed.add(use, part);
      }
      if (packed.isFull()) {
        packed.drainTo(stored);
      }
    }
    packed.drainTo(stored);
    return stored;
  }

  /** Returns conflicts for the first observed parts that have other values in this state. */
  public List<MergeConflict> changedAmong(List<Value> observations, ObjectView theirs) {
    PartReader parts = new PartReader(structures, theirs);
    Set<MergeConflict> conflicts = new LinkedHashSet<>();
    for (Value stored : observations) {
      for (Observation observed : PackedObservations.unpack(stored)) {
        PartReader.Part now =
            observed.use().kind() == ValueUse.Kind.NOTHING ? null : parts.read(observed.use());
        if (now != null && !observed.holdsFor(now)) {
          conflicts.addAll(new UseConflicts(observed, now.value()).list());
        }
        if (conflicts.size() >= MOST_CONFLICTS) {
          return List.copyOf(conflicts);
        }
      }
    }
    return List.copyOf(conflicts);
  }
}
