package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A commit that is set aside.
 *
 * @param cause the number of the set-aside commit that this commit builds on, or 0
 * @param theirs the fields that the edited objects had when the commit was set aside
 */
public record SetAsideEntry(
    LocalCommit commit,
    SetAsideCommit.Reason reason,
    String detail,
    long cause,
    List<MergeConflict> conflicts,
    Map<Long, Map<String, Value>> theirs) {
  static SetAsideEntry readFrom(ByteSource in) {
    SetAsideEntry entry =
        new SetAsideEntry(
            LocalCommit.readFrom(in),
            SetAsideCommit.Reason.valueOf(in.nextText()),
            in.nextText(),
            in.nextUnsigned(),
            in.nextList(SetAsideEntry::readConflict),
            new TreeMap<>());
    while (!in.atEnd()) {
      entry.theirs.put(in.nextUnsigned(), FieldDeltas.readFields(in));
    }
    return entry;
  }

  IdSet mentioned() {
    IdSet ids = commit.mentioned();
    theirs.values().forEach(fields -> FieldDeltas.forEachTarget(fields, ids::add));
    return ids;
  }

  ByteSink encode() {
    ByteSink out =
        commit.writeTo(new ByteSink()).putText(reason.name()).putText(detail).putUnsigned(cause);
    out.putList(conflicts, SetAsideEntry::writeConflict);
    theirs.forEach((id, fields) -> FieldDeltas.writeFields(fields, out.putUnsigned(id)));
    return out;
  }

  private static void writeConflict(MergeConflict conflict, ByteSink out) {
    out.putUnsigned(conflict.id()).putText(conflict.type()).putText(conflict.place());
    for (Value value : Arrays.asList(conflict.base(), conflict.mine(), conflict.theirs())) {
      FieldDeltas.writeFields(value == null ? Map.of() : Map.of("", value), out);
    }
  }

  private static MergeConflict readConflict(ByteSource in) {
    return new MergeConflict(
        in.nextUnsigned(),
        in.nextText(),
        in.nextText(),
        FieldDeltas.readFields(in).get(""),
        FieldDeltas.readFields(in).get(""),
        FieldDeltas.readFields(in).get(""));
  }
}
