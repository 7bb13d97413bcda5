package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A commit that is set aside, as it is stored.
 *
 * @param base the edited objects before the commit
 * @param theirs the edited objects when the commit was set aside, if they still existed
 */
record SetAsideEntry(
    StoredCommit commit,
    SetAsideReason reason,
    Map<Long, KeptState> base,
    Map<Long, KeptState> theirs) {
  static SetAsideEntry readFrom(ByteSource in) {
    SetAsideEntry entry =
        new SetAsideEntry(
            StoredCommit.readFrom(in),
            SetAsideReason.readFrom(in),
            new TreeMap<>(),
            new TreeMap<>());
    boolean isFormatOne = false;
    for (ObjectDelta delta : entry.commit.deltas().values()) {
      if (delta.fields() instanceof ValueDelta.Swap) {
        isFormatOne = true;
        entry.base.put(delta.id(), KeptState.whole(delta.undo(KeptState.NO_FIELDS)));
      } else {
        entry.base.put(delta.id(), KeptState.readFrom(in));
      }
    }
    while (!in.atEnd()) {
      entry.theirs.put(
          in.nextUnsigned(),
          isFormatOne ? KeptState.whole(FieldDeltas.readFields(in)) : KeptState.readFrom(in));
    }
    return entry;
  }

  Stream<KeptState> states() {
    return Stream.concat(base.values().stream(), theirs.values().stream());
  }

  byte[] encode() {
    ByteSink out = commit.encode();
    reason.writeTo(out);
    commit.deltas().keySet().forEach(id -> Objects.requireNonNull(base.get(id)).writeTo(out));
    theirs.forEach((id, state) -> state.writeTo(out.putUnsigned(id)));
    return out.toArray();
  }
}
