package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.List;

/**
 * Why a commit is set aside.
 *
 * @param cause the number of the set-aside commit that this commit builds on, or 0
 */
public record SetAsideReason(
    SetAsideCommit.Reason kind, String detail, long cause, List<MergeConflict> conflicts) {
  static SetAsideReason readFrom(ByteSource in) {
    return new SetAsideReason(
        SetAsideCommit.Reason.valueOf(in.nextText()),
        in.nextText(),
        in.nextUnsigned(),
        in.nextList(SetAsideReason::readConflict));
  }

  void writeTo(ByteSink out) {
    out.putText(kind.name())
        .putText(detail)
        .putUnsigned(cause)
        .putList(conflicts, SetAsideReason::writeConflict);
  }

  private static void writeConflict(MergeConflict conflict, ByteSink out) {
    out.putUnsigned(conflict.id()).putText(conflict.type()).putText(conflict.place());
    Arrays.asList(conflict.base(), conflict.mine(), conflict.theirs())
        .forEach(value -> ValueDelta.writeValue(value, out));
  }

  private static MergeConflict readConflict(ByteSource in) {
    return new MergeConflict(
        in.nextUnsigned(),
        in.nextText(),
        in.nextText(),
        ValueDelta.readValue(in),
        ValueDelta.readValue(in),
        ValueDelta.readValue(in));
  }
}
