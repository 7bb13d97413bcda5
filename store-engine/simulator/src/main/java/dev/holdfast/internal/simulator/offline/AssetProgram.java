package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/** The part of a replica's program that works on the indexed set. */
final class AssetProgram {
  private final OfflineSimulation simulation;
  private final Supplier<OfflineReplica> replica;
  private final Set<Long> remembered = new TreeSet<>();
  private final Set<String> unjournalled = new TreeSet<>();

  AssetProgram(OfflineSimulation simulation, Supplier<OfflineReplica> replica) {
    this.simulation = simulation;
    this.replica = replica;
  }

  /** The assets that the program holds, by local id. The set is not a copy. */
  Set<Long> remembered() {
    return remembered;
  }

  /** The acknowledged commits that only add an asset, unless discarded. The set is not a copy. */
  Set<String> unjournalled() {
    return unjournalled;
  }

  AssetEdits.Edit next(String token, Transaction snapshot, LongFunction<StoredObject> reader) {
    return new AssetEdits(
            simulation.random(),
            simulation.checks(),
            replica.get().service(),
            snapshot,
            reader,
            replica.get().ids()::shown)
        .next(token, remembered);
  }

  /**
   * Commits, and returns false if the replica refuses a duplicate.
   *
   * @param hasRoom false if the replica may have dropped members since the edit read them
   */
  boolean commit(AssetEdits.Edit edit, Transaction snapshot, String client, boolean hasRoom) {
    ObjectService service = replica.get().service();
    ChangeSet changes =
        edit.changes()
            .offline(new OfflineDirectives(List.of(), List.of(), edit.merges()))
            .replica(client)
            .build();
    try {
      long seq = service.commit(snapshot.id(), changes, null).seq();
      Violation.require(
          !Boolean.TRUE.equals(edit.isDuplicate()) || seq > snapshot.seq() + 1 || !hasRoom,
          Violation.Kind.BROKEN_PROMISE,
          () -> "a replica took the duplicate " + edit.description());
      simulation
          .counts()
          .countIf(edit.isDuplicate() == null, OfflineSituation.SET_CHANGED_WITHOUT_ITS_MEMBERS);
      return true;
    } catch (DuplicateKeyException e) {
      Violation.require(
          !Boolean.FALSE.equals(edit.isDuplicate()) || service.info().seq() > snapshot.seq(),
          Violation.Kind.WRONG_ANSWER,
          e::getMessage);
      simulation.counts().count(OfflineSituation.DUPLICATE_REFUSED_AT_ONCE);
      return false;
    }
  }

  /**
   * Returns the labels of the assets that a set-aside commit would add, and that are still there.
   */
  List<String> addedBy(SetAsideCommit commit) {
    List<String> labels = new ArrayList<>();
    for (SetAsideCommit.Change change : commit.changes()) {
      for (Value member : RoomEdits.listIn(change.mine(), "members")) {
        long id = replica.get().ids().fromShown(((Value.Ref) member).id());
        try {
          labels.add(
              RoomEdits.labelIn(
                  replica.get().service().fetch(FetchRequest.of(id)).objects().get(0).fields()));
        } catch (StoreException e) {
          e.rethrowUnless(ErrorCode.NOT_FOUND);
        }
      }
    }
    return labels;
  }
}
