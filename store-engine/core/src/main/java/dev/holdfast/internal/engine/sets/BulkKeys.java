package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeySorter;
import dev.holdfast.internal.store.object.StoredObject;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Derives the index keys of any number of members, and sorts them on disk. Not thread-safe. */
public final class BulkKeys implements AutoCloseable {

  private static final int BYTES_PER_STEP_OBJECT = 4 << 10;

  /** Is told of each unique key, in order. */
  public interface UniqueKeys {
    /** Two of the added members have the same key. */
    void repeated(SetEdit.Clash clash);

    /** A member of the table that the keys are checked against has the key. */
    void taken(SetEdit.Clash clash, byte[] key);
  }

  private final KeySorter sorter;
  private final Map<Long, StoredIndex> byNumber = new HashMap<>();

  public BulkKeys(Path scratchDirectory, int stepObjects) {
    this.sorter = new KeySorter(scratchDirectory, (long) stepObjects * BYTES_PER_STEP_OBJECT);
  }

  /** Refuses a member that the index cannot take. */
  public void add(StoredIndex index, StoredObject member) {
    byNumber.put(index.number(), index);
    index.entriesOf(member).forEach(entry -> sorter.add(entry.key(), entry.value()));
  }

  /** Adds the deletion of a member's keys. */
  public void remove(StoredIndex index, StoredObject member) {
    index.entriesHad(member).forEach(entry -> sorter.add(entry.key(), null));
  }

  /** Ends the adding. The cursor checks each unique key as it gives it out. */
  public KeyCursor sorted(SetTable against, UniqueKeys listener) {
    KeyCursor sorted = sorter.sorted();
    return new KeyCursor() {
      private byte @Nullable [] lastUnique;

      @Override
      public @Nullable KeyEntry next() {
        KeyEntry entry = sorted.next();
        if (entry != null && entry.stored() != null && SetKeys.isUnique(entry)) {
          byte[] key = entry.key();
          if (lastUnique != null && SetKeys.haveSameValues(lastUnique, key)) {
            listener.repeated(clash(lastUnique, key));
          } else if (against.isSet(SetKeys.numberIn(key, 0))) {
            against
                .keys()
                .scan(SetKeys.sameValues(key))
                .forEach(held -> listener.taken(clash(held.key(), key), key));
          }
          lastUnique = key;
        }
        return entry;
      }
    };
  }

  @Override
  public void close() {
    sorter.close();
  }

  private SetEdit.Clash clash(byte[] held, byte[] other) {
    StoredIndex index = Objects.requireNonNull(byNumber.get(SetKeys.numberIn(held, 1)));
    return new SetEdit.Clash(index, SetKeys.memberIn(held), SetKeys.memberIn(other));
  }
}
