package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.function.Function;

/**
 * Adds and removes members of one indexed set. It needs no version, and leaves the set's version
 * alone. Adding a member, or removing an object that is none, does nothing. Each value is a {@link
 * Value.Ref} or a {@link Value.NewRef}.
 *
 * @param line where a file has the change, for error messages; 0 if it comes from no file
 */
public record MemberChange(Value set, List<Value> add, List<Value> remove, long line) {

  public MemberChange(Value set, List<Value> add, List<Value> remove) {
    this(set, add, remove, 0);
  }

  public static MemberChange adding(Value set, Value... members) {
    return new MemberChange(set, List.of(members), List.of());
  }

  public static MemberChange removing(Value set, Value... members) {
    return new MemberChange(set, List.of(), List.of(members));
  }

  /** Returns a copy in which the mapper has replaced the set and each member. */
  public MemberChange mapReferences(Function<Value.Reference, Value> mapper) {
    return new MemberChange(
        Values.mapReferences(set, mapper),
        add.stream().map(member -> Values.mapReferences(member, mapper)).toList(),
        remove.stream().map(member -> Values.mapReferences(member, mapper)).toList(),
        line);
  }
}
