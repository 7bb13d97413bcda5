package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Arrays;
import java.util.function.LongPredicate;

/** Follows the references of the copies and the members of sets, with the outbox applied. */
record LocalLinks(LocalStore store, LocalCollector.ClientUsage usage) {
  private static final int TRACED_AT_ONCE = 1_024;

  /** Removes from a set the objects that the roots reach. */
  void removeRooted(IdSet ids) {
    // The program has most likely come to its objects through those that it holds.
    IdSet inUse = store.locked(usage::held);
    trace(IdSet.of(StoredObject.ROOTS_ID), inUse::contains, ids);
    removeReached(IdSet.of(StoredObject.ROOTS_ID), ids);
  }

  void removeReached(IdSet starts, IdSet ids) {
    trace(starts, id -> true, ids);
  }

  /** Returns those of the objects that the starts reach. */
  IdSet reachedAmong(IdSet starts, IdSet ids) {
    IdSet others = ids.copy();
    removeReached(starts, others);
    return ids.minus(others);
  }

  /**
   * Adds to {@code seen} all that the starts reach without passing through it, and returns those.
   */
  IdSet extend(IdSet seen, IdSet starts) {
    IdSet found = starts.minus(seen);
    seen.addAll(found);
    IdSet waiting = found.copy();
    while (!waiting.isEmpty()) {
      for (long id : waiting.take(TRACED_AT_ONCE)) {
        Arrays.stream(targetsOf(id))
            .filter(seen::add)
            .forEach(
                target -> {
                  found.add(target);
                  waiting.add(target);
                });
      }
    }
    return found;
  }

  /** Returns the objects that an object refers to, or none if the replica lacks it. */
  long[] targetsOf(long id) {
    return store.targetsOf(id);
  }

  /** Removes each object that it reaches from {@code wanted}, and stops when none is left. */
  private void trace(IdSet starts, LongPredicate follows, IdSet wanted) {
    IdSet reached = starts.copy();
    IdSet waiting = starts.copy();
    wanted.removeAll(starts);
    while (!waiting.isEmpty() && !wanted.isEmpty()) {
      for (long id : waiting.take(TRACED_AT_ONCE)) {
        for (long target : targetsOf(id)) {
          wanted.remove(target);
          if (follows.test(target) && reached.add(target)) {
            waiting.add(target);
          }
        }
      }
    }
  }
}
