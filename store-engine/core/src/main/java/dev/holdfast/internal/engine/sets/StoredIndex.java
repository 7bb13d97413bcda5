package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.query.SetStatus.State;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * One index of one set.
 *
 * @param number never used again, so the keys of a dropped index need no deleting: merges drop them
 * @param builtBelow while it is building, all members below this id have their keys
 * @param error why it failed, or empty
 */
public record StoredIndex(
    long set,
    long number,
    IndexKeys keys,
    State state,
    long builtBelow,
    String error,
    List<Long> duplicates) {

  static StoredIndex readFrom(long set, ByteSource in) {
    long number = in.nextUnsigned();
    IndexKeys keys =
        new IndexKeys(
            in.nextText(), new IndexDefinition(in.nextTexts(), in.nextFlag(), in.nextFlag()));
    State state = in.nextFlag() ? State.READY : in.nextFlag() ? State.BUILDING : State.FAILED;
    return new StoredIndex(
        set,
        number,
        keys,
        state,
        in.nextUnsigned(),
        in.nextText(),
        in.nextList(ByteSource::nextUnsigned));
  }

  /** Whether commits keep its keys up. */
  public boolean isKept() {
    return state != State.FAILED;
  }

  public StoredIndex building(long below) {
    return new StoredIndex(set, number, keys, State.BUILDING, below, "", List.of());
  }

  public StoredIndex ready() {
    return new StoredIndex(set, number, keys, State.READY, 0, "", List.of());
  }

  /** Returns this index as failed for a member that it cannot take. */
  public StoredIndex failed(long member, StoreException refusal) {
    String why = "object " + member + ": " + refusal.getMessage();
    return new StoredIndex(set, number, keys, State.FAILED, 0, why, List.of());
  }

  /**
   * Returns this index as failed for two members. It does not quote their key, which may be erased.
   */
  public StoredIndex failed(long holder, long other) {
    List<Long> both = Stream.of(holder, other).sorted().toList();
    String why = "objects %d and %d have the same key".formatted(both.get(0), both.get(1));
    return new StoredIndex(set, number, keys, State.FAILED, 0, why, both);
  }

  /** Returns a member's entries, or refuses a member that the index cannot take. */
  public List<KeyEntry> entriesOf(StoredObject member) {
    byte[] prefix = prefix();
    List<IndexKeys.Key> all = keys.of(member);
    List<KeyEntry> entries = new ArrayList<>(all.size());
    all.forEach(key -> entries.add(SetKeys.indexEntry(prefix, key, member.id())));
    return entries;
  }

  /** Returns the entries to delete for a member that leaves or changes. */
  List<KeyEntry> entriesHad(StoredObject member) {
    try {
      return entriesOf(member);
    } catch (StoreException e) {
      // An index that is building has not come to this member, or it would have failed.
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      return List.of();
    }
  }

  byte[] prefix() {
    return SetKeys.of(SetKeys.INDEX, set, number);
  }

  SetStatus.Index status() {
    return new SetStatus.Index(
        keys.definition(), state, error.isEmpty() ? null : error, duplicates);
  }

  void writeTo(ByteSink out) {
    IndexDefinition definition = keys.definition();
    out.putUnsigned(number).putText(keys.name()).putTexts(definition.fields());
    out.putFlag(definition.unique()).putFlag(definition.words()).putFlag(state == State.READY);
    if (state != State.READY) {
      out.putFlag(state == State.BUILDING);
    }
    out.putUnsigned(builtBelow).putText(error).putList(duplicates, (id, to) -> to.putUnsigned(id));
  }
}
