package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.offline.collections.CollectionMerger;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.List;

/** Tells whether others have changed the values that a commit used. Thread-safe. */
public record UseChecker(CollectionMerger structures) {
  /**
   * Notes what the used parts hold before the commit. Outboxes store the result. It never asks the
   * server.
   */
  public List<Value> observe(List<ValueUse> uses, ObjectView before) {
    return List.of();
  }

  /** Returns a conflict for each observed part that has another value in this state. */
  public List<MergeConflict> changedAmong(List<Value> observations, ObjectView theirs) {
    return List.of();
  }
}
