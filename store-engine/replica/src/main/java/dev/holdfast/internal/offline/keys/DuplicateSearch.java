package dev.holdfast.internal.offline.keys;

import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Looks for two members with one unique key in a state of the replica. For one use. */
public final class DuplicateSearch {

  /** A member that gains a key, and another that has it. */
  public record Duplicate(String index, long gainer, long holder) {}

  private final UniqueIndexes indexes;
  private final ObjectView state;
  private final IdsByHash gained = new IdsByHash();
  private @Nullable Duplicate found;

  public DuplicateSearch(UniqueIndexes indexes, ObjectView state) {
    this.indexes = indexes;
    this.state = state;
  }

  /** The first duplicate so far, or null. */
  public @Nullable Duplicate found() {
    return found;
  }

  /**
   * Takes the keys that a member gains, and returns them. Refuses one that an index cannot take.
   *
   * @param before null if the object was no member
   */
  public Set<UniqueIndexes.UniqueKey> gain(StoredObject member, @Nullable StoredObject before) {
    Set<UniqueIndexes.UniqueKey> keys = indexes.keysOf(member);
    keys.removeAll(Objects.requireNonNullElse(indexes.knownKeysOf(before), Set.of()));
    for (UniqueIndexes.UniqueKey key : keys) {
      forEachOtherGainer(
          key, member.id(), other -> found = new Duplicate(key.index(), member.id(), other));
      gained.add(key.hash(), member.id());
    }
    return keys;
  }

  boolean hasGains() {
    return gained.size() > 0;
  }

  /** Compares a member's keys with those that others have gained. */
  void compare(long member) {
    for (UniqueIndexes.UniqueKey key : keysOf(member)) {
      forEachOtherGainer(key, member, other -> found = new Duplicate(key.index(), other, member));
    }
  }

  private void forEachOtherGainer(UniqueIndexes.UniqueKey key, long member, LongConsumer visitor) {
    gained.forEach(
        key.hash(),
        other -> {
          if (found == null && other != member && keysOf(other).contains(key)) {
            visitor.accept(other);
          }
        });
  }

  private Set<UniqueIndexes.UniqueKey> keysOf(long id) {
    return Objects.requireNonNullElse(indexes.knownKeysOf(state.find(id)), Set.of());
  }
}
