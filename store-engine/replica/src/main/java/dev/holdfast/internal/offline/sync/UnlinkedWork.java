package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Sets aside the waiting commits that edit objects which others have unlinked. The server would
 * take those commits, and then collect the work in them.
 */
record UnlinkedWork(
    LocalStore store, ServerConnection connection, Puller puller, LocalLinks links) {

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
    links.removeRooted(unsure);
    IdSet unlinked = unsure.isEmpty() ? unsure : connection.unlinked(unsure, since, Map.of());
    if (!unlinked.isEmpty() && unsure.size() > unlinked.size()) {
      // A waiting commit may have linked them to an object that only the server reaches.
      links.removeReached(unsure.minus(connection.unlinked(unsure, 0, Map.of())), unlinked);
    }
    return unlinked;
  }

  private void setAside(IdSet unlinked) {
    puller.pull(
        Puller.Plan.rebasing(
            rebase -> rebase.refuse(commit -> refusalOf(commit, unlinked, rebase))));
  }

  private @Nullable UnmergeableException refusalOf(
      LocalCommit commit, IdSet unlinked, ObjectView state) {
    for (ObjectEdit edit : commit.edits().values()) {
      if (unlinked.contains(edit.id()) && !edit.isEmpty()) {
        return reasonFor(
            edit.type().equals(RecordNode.TYPE) ? RecordNode.ownerIn(edit.before()) : edit.id(),
            edit.id(),
            state);
      }
    }
    return commit.sets().members().stream()
        .map(MemberEdit::set)
        .filter(unlinked::contains)
        .findFirst()
        .map(set -> reasonFor(set, set, state))
        .orElse(null);
  }

  private UnmergeableException reasonFor(long id, long edited, ObjectView state) {
    return new UnmergeableException(
        SetAsideCommit.Reason.UNLINKED,
        "it changes the %s with the id %d, which someone else has unlinked; link that again and retry"
            .formatted(StoreException.quote(state.typeOf(id)), store.ids().shown(id)),
        edited);
  }
}
