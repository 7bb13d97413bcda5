package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.function.LongPredicate;

/**
 * Sets aside the waiting commits that edit objects which others have unlinked. The server would
 * take those commits, and then collect the work in them.
 */
record UnlinkedWork(
    LocalStore store,
    ServerConnection connection,
    Puller puller,
    LocalCollector.ClientUsage usage) {
  private static final int TRACED_AT_ONCE = 1_024;

  /** Pulls, and makes sure that nothing unlinked up to that state is edited in the outbox. */
  void check() {
    long since = store.position().uncutSeq;
    puller.pull(Puller.Plan.PLAIN);
    long checked;
    int setAside;
    // A commit that is set aside takes its links with it, so more objects may be unlinked then.
    do {
      checked = store.position().serverSeq;
      setAside = setAsideCount();
      IdSet unlinked = find(Math.min(since, store.position().uncutSeq));
      if (!unlinked.isEmpty()) {
        setAside(unlinked);
      }
    } while (setAsideCount() > setAside);
    long upTo = checked;
    store.write(batch -> batch.position().uncutSeq = Math.max(upTo, batch.position().uncutSeq));
  }

  private int setAsideCount() {
    return store.locked(() -> store.setAsideCommits().size());
  }

  private IdSet find(long since) {
    IdSet unsure = store.locked(() -> store.outbox().editedIds());
    Arrays.stream(unsure.toArray())
        .filter(id -> !store.ids().isOnServer(id))
        .forEach(unsure::remove);
    // The program has most likely come to its objects through those that it holds.
    IdSet inUse = store.locked(usage::held);
    removeReached(IdSet.of(StoredObject.ROOTS_ID), inUse::contains, unsure);
    removeReached(IdSet.of(StoredObject.ROOTS_ID), id -> true, unsure);
    IdSet unlinked = unsure.isEmpty() ? unsure : connection.unlinked(unsure, since);
    // A waiting commit may have linked them to an object that only the server reaches.
    removeReached(unsure.minus(unlinked), id -> true, unlinked);
    return unlinked;
  }

  /** Follows the references of the copies, with the outbox applied, until no id is wanted. */
  private void removeReached(IdSet starts, LongPredicate follows, IdSet wanted) {
    IdSet reached = starts.copy();
    IdSet waiting = starts.copy();
    wanted.removeAll(starts);
    while (!waiting.isEmpty() && !wanted.isEmpty()) {
      for (long id : waiting.take(TRACED_AT_ONCE)) {
        LocalCopy copy = store.copy(id);
        for (long target : copy == null ? new long[0] : copy.record().references()) {
          wanted.remove(target);
          if (follows.test(target) && reached.add(target)) {
            waiting.add(target);
          }
        }
      }
    }
  }

  private void setAside(IdSet unlinked) {
    puller.pull(
        Puller.Plan.rebasing(
            rebase ->
                rebase.refuse(
                    commit ->
                        commit.edits().values().stream()
                            .filter(edit -> unlinked.contains(edit.id()) && !edit.isEmpty())
                            .findFirst()
                            .map(edit -> reasonFor(edit, rebase))
                            .orElse(null))));
  }

  private UnmergeableException reasonFor(ObjectEdit edit, ObjectView state) {
    long id = edit.type().equals(RecordNode.TYPE) ? RecordNode.ownerIn(edit.before()) : edit.id();
    return new UnmergeableException(
        SetAsideCommit.Reason.UNLINKED,
        "it changes the %s with the id %d, which someone else has unlinked; link that again and retry"
            .formatted(StoreException.quote(state.typeOf(id)), store.ids().shown(id)),
        edit.id());
  }
}
