package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Sets aside the waiting commits that unlink objects which others have changed meanwhile. It is the
 * counterpart of {@link UnlinkedWork}, so that the order in which two replicas sync does not decide
 * whether work is lost.
 */
record UnseenWork(
    LocalStore store,
    ServerConnection connection,
    Puller puller,
    LocalLinks links,
    UnlinkedWork unlinkedWork) {
  /** Checks the changes that pulls have brought since the last check. */
  void check() {
    SyncPosition position = store.position();
    long[] suspects =
        store.locked(
            () ->
                Arrays.stream(store.outbox().unlinking().toArray())
                    .filter(number -> number < position.unseenBelow)
                    .toArray());
    IdSet stranded = findStranded(position.unseenChanges, suspects);
    Map<Long, Long> culprits = stranded.isEmpty() ? Map.of() : blame(suspects, stranded);
    if (culprits.isEmpty()) {
      store.write(batch -> batch.position().unseenChanges.clear());
      return;
    }
    if (position.uncutSeq < position.serverSeq) {
      // Others may have unlinked those objects already, which is then the reason to give.
      unlinkedWork.check();
      if (store.locked(() -> Arrays.stream(suspects).anyMatch(store.setAsideCommits()::contains))) {
        return;
      }
    }
    // The changes stay noted, since these commits take their own links with them.
    puller.pull(
        Puller.Plan.rebasing(
            rebase ->
                rebase.refuse(
                    commit -> {
                      Long id = culprits.get(commit.number());
                      return id == null
                          ? null
                          : new UnmergeableException(
                              SetAsideCommit.Reason.UNLINKS_CHANGES,
                              "it unlinks the %s with the id %d, which someone else has changed meanwhile; a retry unlinks it anyway"
                                  .formatted(
                                      StoreException.quote(rebase.typeOf(id)),
                                      store.ids().shown(id)),
                              -1);
                    })));
  }

  /** Returns the changed objects that nothing reaches once the outbox is pushed. */
  private IdSet findStranded(IdSet changed, long[] suspects) {
    Map<Long, IdSet> cuts = new TreeMap<>();
    for (long number : suspects) {
      store.runLocked(
          () ->
              store
                  .outbox()
                  .forEachUnlinked(
                      number,
                      (source, targets) ->
                          cuts.computeIfAbsent(source, it -> new IdSet()).addAll(targets)));
    }
    cuts.forEach((source, targets) -> targets.removeAll(IdSet.of(links.targetsOf(source))));
    IdSet stranded = links.reachedAmong(IdSet.union(cuts.values()), changed);
    links.removeRooted(stranded);
    if (stranded.isEmpty()) {
      return stranded;
    }
    // The server may reach them on paths that the replica lacks, and so may a waiting commit.
    IdSet edited = store.locked(() -> store.outbox().editedIds());
    IdSet asked = IdSet.union(List.of(stranded, edited));
    Arrays.stream(asked.toArray()).filter(id -> !store.ids().isOnServer(id)).forEach(asked::remove);
    IdSet alive = asked.minus(connection.unlinked(asked, store.position().serverSeq, cuts));
    links.removeReached(alive, stranded);
    return stranded;
  }

  /** Finds for each stranded object the last commit that drops a way to it, by commit. */
  private Map<Long, Long> blame(long[] suspects, IdSet stranded) {
    IdSet seen = new IdSet();
    links.extend(seen, IdSet.of(StoredObject.ROOTS_ID));
    Map<Long, Long> culprits = new HashMap<>();
    for (int i = suspects.length - 1; i >= 0; i--) {
      long number = suspects[i];
      IdSet dropped = new IdSet();
      store.runLocked(
          () ->
              store.outbox().forEachUnlinked(number, (source, targets) -> dropped.addAll(targets)));
      Arrays.stream(links.extend(seen, dropped).intersection(stranded).first(1))
          .forEach(id -> culprits.put(number, id));
    }
    return culprits;
  }
}
