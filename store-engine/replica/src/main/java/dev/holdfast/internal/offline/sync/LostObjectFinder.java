package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * Finds the objects that a commit links to and that the server has lost, so that the commit can
 * create them again. The server either collected them after the lease ended, or was restored from
 * an older backup. {@code createdBefore} has the objects that earlier commits of the same request
 * create.
 */
record LostObjectFinder(
    LocalStore store, CollectionMerger structures, LocalCommit commit, IdSet createdBefore) {
  /**
   * Throws {@link UnmergeableException} if the replica lacks a lost object too, or if the commit
   * changes a lost object and leaves it unreachable.
   */
  IdSet lostObjects() {
    IdSet lost = new IdSet();
    IdSet waiting = new IdSet();
    LongConsumer reach =
        id -> {
          if (isLost(id) && lost.add(id)) {
            waiting.add(id);
          }
        };
    commit.edits().values().stream()
        .filter(edit -> !isLost(edit.id()))
        .forEach(edit -> FieldDeltas.forEachTarget(edit.changed(), reach));
    commit.created().forEach(id -> forEachTarget(id, reach));
    IdSet unreached = new IdSet();
    commit
        .sets()
        .members()
        .forEach(edit -> (isLost(edit.set()) ? unreached : waiting).add(edit.set()));
    while (!waiting.isEmpty()) {
      long id = waiting.take(1)[0];
      if (lost.contains(id)) {
        forEachTarget(id, reach);
      }
      commit.sets().members().stream()
          .filter(edit -> edit.set() == id)
          .forEach(edit -> edit.added().forEach(reach));
    }
    unreached.removeAll(lost);
    if (!unreached.isEmpty()) {
      throw gone(unreached.next(0), "it changes an indexed set that the server no longer has");
    }
    // A cursor may name an object of the commit itself, by a number that the replica never gave
    // out.
    if (Arrays.stream(commit.sets().queried().toArray())
        .anyMatch(id -> id < store.position().nextId && isLost(id))) {
      throw QueryUpload.changedAnswer(
          "the server no longer has an object that one of its queries names");
    }
    for (ObjectEdit edit : commit.edits().values()) {
      if (isLost(edit.id()) && !lost.contains(edit.id())) {
        throw gone(
            edit.id(),
            "it changes a %s that the server no longer has"
                .formatted(StoreException.quote(edit.type())));
      }
    }
    checkOrder(lost);
    return lost;
  }

  /** An indexed set that is created again must get its members back. */
  private void forEachTarget(long id, LongConsumer visitor) {
    StoredObject object = after(id);
    FieldDeltas.forEachTarget(object.fields(), visitor);
    if (!LocalMembers.isSet(object.type())) {
      return;
    }
    IdSet members = store.locked(() -> store.memberships().baseOf(id));
    if (members == null && !commit.created().contains(id)) {
      throw gone(
          id, "it needs an indexed set whose members neither the server nor this replica has");
    }
    if (members != null) {
      members.forEach(visitor);
    }
  }

  private boolean isLost(long id) {
    return !commit.created().contains(id)
        && !createdBefore.contains(id)
        && !store.ids().isOnServer(id);
  }

  /** A recreated object gets a new id, and only a structure edit can sort it into a set again. */
  private void checkOrder(IdSet lost) {
    IdSet uncovered = lost.copy();
    commit.edits().keySet().forEach(uncovered::add);
    commit.structureEdits().stream()
        .filter(it -> !lost.contains(it.owner()))
        .forEach(it -> uncovered.removeAll(it.parts()));
    uncovered.addAll(IdSet.of(commit.createdElements()));
    if (!lost.isEmpty()) {
      uncovered.forEach(
          id -> {
            if (!structures.sortedByIds(after(id)).intersection(lost).isEmpty()) {
              throw gone(
                  id, "the server no longer has the elements of a persistent set that it needs");
            }
          });
    }
  }

  private StoredObject after(long id) {
    return store.locked(
        () -> {
          StoredObject object =
              store.setAsideCommits().created().contains(id)
                  ? null
                  : store.findBefore(id, commit.number() + 1);
          if (object == null) {
            throw gone(id, "it needs an object that neither the server nor this replica has");
          }
          return object;
        });
  }

  private static UnmergeableException gone(long id, String detail) {
    return new UnmergeableException(SetAsideCommit.Reason.OBJECT_GONE, detail, id);
  }
}
