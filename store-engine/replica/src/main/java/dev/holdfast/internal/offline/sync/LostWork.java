package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import org.jspecify.annotations.Nullable;

/**
 * Refuses in one merge all the commits that would fail, one after the other, for an object that the
 * server has lost. For one merge.
 */
final class LostWork {
  private final LocalStore store;
  private final CollectionMerger structures;
  private final IdSet created = new IdSet();

  /** After a commit that creates lost objects again, nothing tells which are still lost. */
  private boolean hasRecreated;

  LostWork(LocalStore store, CollectionMerger structures) {
    this.store = store;
    this.structures = structures;
  }

  /** Takes the waiting commits in order. */
  @Nullable UnmergeableException refusalOf(LocalCommit commit) {
    try {
      hasRecreated =
          hasRecreated
              || !new LostObjectFinder(store, structures, commit, created).lostObjects().isEmpty();
      return null;
    } catch (UnmergeableException e) {
      return e;
    } finally {
      created.addAll(commit.created());
    }
  }
}
