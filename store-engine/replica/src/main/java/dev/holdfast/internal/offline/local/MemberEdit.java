package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.List;

/** The members that one commit adds to an indexed set, and the others that it removes. */
public record MemberEdit(long set, IdSet added, IdSet removed) {

  public static MemberEdit none(long set) {
    return new MemberEdit(set, new IdSet(), new IdSet());
  }

  static MemberEdit readFrom(ByteSource in) {
    return new MemberEdit(in.nextUnsigned(), IdSet.readFrom(in), IdSet.readFrom(in));
  }

  public boolean isEmpty() {
    return added.isEmpty() && removed.isEmpty();
  }

  /** Returns the set and the members. */
  public IdSet mentioned() {
    return IdSet.union(List.of(IdSet.of(set), added, removed));
  }

  public void applyTo(IdSet members) {
    members.addAll(added);
    members.removeAll(removed);
  }

  /** Makes this edit include a later one. */
  public void append(MemberEdit later) {
    later.applyTo(added);
    removed.removeAll(later.added);
    removed.addAll(later.removed);
  }

  void writeTo(ByteSink out) {
    removed.writeTo(added.writeTo(out.putUnsigned(set)));
  }
}
