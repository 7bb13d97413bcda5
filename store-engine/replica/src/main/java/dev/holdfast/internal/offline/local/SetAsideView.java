package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A commit that is set aside, for showing it. It no longer depends on the replica, and stays small
 * however large the edited objects are.
 */
public record SetAsideView(
    LocalCommit.Header header,
    SetAsideReason reason,
    IdSet created,
    List<Edit> edits,
    List<MemberEdit> members) {
  /** An edited object's fields: before the commit, after it, and when it was set aside. */
  public record Edit(
      long id,
      String type,
      Supplier<Map<String, Value>> base,
      Supplier<Map<String, Value>> mine,
      @Nullable Supplier<Map<String, Value>> theirs) {}

  static SetAsideView of(SetAsideEntry entry, LongFunction<Map<String, Value>> states) {
    List<Edit> edits = new ArrayList<>();
    for (ObjectDelta delta : entry.commit().deltas().values()) {
      Supplier<Map<String, Value>> base =
          Objects.requireNonNull(entry.base().get(delta.id())).fields(states);
      KeptState theirs = entry.theirs().get(delta.id());
      edits.add(
          new Edit(
              delta.id(),
              delta.type(),
              base,
              () -> delta.redo(base.get()),
              theirs == null ? null : theirs.fields(states)));
    }
    LocalCommit rest = entry.commit().rest();
    return new SetAsideView(
        rest.header(), entry.reason(), rest.created(), edits, rest.sets().members());
  }
}
