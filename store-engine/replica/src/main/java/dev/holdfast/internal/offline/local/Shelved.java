package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Deltas;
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
 * @param cause the number of the one that it builds on, or 0
 * @param theirs the fields that the objects which it edits had then
 */
public record Shelved(
    LocalCommit commit,
    SetAsideCommit.Reason reason,
    String detail,
    long cause,
    List<MergeConflict> conflicts,
    Map<Long, Map<String, Value>> theirs) {
  static Shelved readFrom(ByteSource in) {
    Shelved shelved =
        new Shelved(
            LocalCommit.readFrom(in),
            SetAsideCommit.Reason.valueOf(in.nextText()),
            in.nextText(),
            in.nextUnsigned(),
            Lists.read(in, Shelved::readConflict),
            new TreeMap<>());
    while (!in.atEnd()) {
      shelved.theirs.put(in.nextUnsigned(), Deltas.readFields(in));
    }
    return shelved;
  }

  IdSet mentioned() {
    IdSet ids = commit.mentioned();
    theirs.values().forEach(fields -> Deltas.forEachTarget(fields, ids::add));
    return ids;
  }

  ByteSink encode() {
    ByteSink out =
        commit.writeTo(new ByteSink()).putText(reason.name()).putText(detail).putUnsigned(cause);
    Lists.write(conflicts, Shelved::writeConflict, out);
    theirs.forEach((id, fields) -> Deltas.writeFields(fields, out.putUnsigned(id)));
    return out;
  }

  private static void writeConflict(MergeConflict conflict, ByteSink out) {
    out.putUnsigned(conflict.id()).putText(conflict.type()).putText(conflict.place());
    for (Value value : Arrays.asList(conflict.base(), conflict.mine(), conflict.theirs())) {
      Deltas.writeFields(value == null ? Map.of() : Map.of("", value), out);
    }
  }

  private static MergeConflict readConflict(ByteSource in) {
    return new MergeConflict(
        in.nextUnsigned(),
        in.nextText(),
        in.nextText(),
        Deltas.readFields(in).get(""),
        Deltas.readFields(in).get(""),
        Deltas.readFields(in).get(""));
  }
}
