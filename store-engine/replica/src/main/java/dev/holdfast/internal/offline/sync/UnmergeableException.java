package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.SetAsideReason;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import java.util.List;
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
  SetAsideReason reasonWith(long cause) {
    String detail = Objects.requireNonNull(getMessage());
    return cause == 0
        ? new SetAsideReason(reason, detail, 0, conflicts)
        : new SetAsideReason(
            SetAsideCommit.Reason.DEPENDENT,
            "it builds on commit " + cause + ", which is set aside: " + detail,
            cause,
            conflicts);
  }
}
