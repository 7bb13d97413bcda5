package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.SetAsideEntry;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Tells why a commit must be set aside. */
final class UnmergeableException extends RuntimeException {
  private final SetAsideCommit.Reason reason;
  private final long objectId;
  private final List<MergeConflict> conflicts;

  /** {@code objectId} is the object at which the commit fails, or -1. */
  UnmergeableException(
      SetAsideCommit.Reason reason, String detail, long objectId, List<MergeConflict> conflicts) {
    super(detail, null, false, false);
    this.reason = reason;
    this.objectId = objectId;
    this.conflicts = conflicts;
  }

  UnmergeableException(SetAsideCommit.Reason reason, String detail, long objectId) {
    this(reason, detail, objectId, List.of());
  }

  long objectId() {
    return objectId;
  }

  /** {@code cause} is the set-aside commit that created or changed the failing object, or 0. */
  SetAsideEntry setAside(LocalCommit commit, long cause, Map<Long, Map<String, Value>> theirs) {
    String detail = Objects.requireNonNull(getMessage());
    return cause == 0
        ? new SetAsideEntry(commit, reason, detail, 0, conflicts, theirs)
        : new SetAsideEntry(
            commit,
            SetAsideCommit.Reason.DEPENDENT,
            "it builds on commit " + cause + ", which is set aside: " + detail,
            cause,
            conflicts,
            theirs);
  }
}
