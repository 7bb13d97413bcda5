package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.CommonBase;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.MergeResult;
import dev.holdfast.internal.offline.local.SetAsideReason;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Saves the data that the copies have and a restored server lacks, as a set-aside commit. */
record RestoreLosses(LocalStore store, MergeResult result, List<MemberEdit> members) {
  /**
   * Returns whether there is such a commit. It has the next number, which the caller must use up.
   */
  boolean setAside(long nowMillis) {
    SyncPosition position = store.position();
    List<ObjectEdit> edits = new ArrayList<>();
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    for (long id : position.aheadOfServer.toArray()) {
      StoredObject restored = result.fetched(id);
      StoredObject ours = store.findBefore(id, 0);
      if (restored != null && ours != null && !ObjectView.areSame(restored, ours)) {
        Map<String, Value> base =
            restored.version() > position.partedSeq
                ? CommonBase.of(ours.fields(), restored.fields())
                : restored.fields();
        edits.add(new ObjectEdit(id, ours.type(), base, ours.fields(), Set.of()));
        theirs.put(id, restored.fields());
      }
    }
    if (edits.isEmpty() && members.isEmpty() && !position.hasForgottenLoss) {
      return false;
    }
    LocalCommit commit =
        new LocalCommit(
            new LocalCommit.Header(
                position.nextNumber, nowMillis, store.opening(), true, true, null),
            new IdSet(),
            LocalCommit.byId(edits),
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            new SetWork(members, List.of()));
    String detail =
        "the server was restored from an older backup, and lacks what this replica had of %d objects%s"
            .formatted(
                edits.size() + members.size(),
                position.hasForgottenLoss
                    ? "; it may also lack changes that this replica pushed and has no copy of any more"
                    : "");
    result.addSetAside(
        commit, new SetAsideReason(SetAsideCommit.Reason.RESTORED, detail, 0, List.of()), theirs);
    return true;
  }
}
