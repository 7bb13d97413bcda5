package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.keys.KeyChanges;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.engine.keys.KeyRun;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Changes to sets that take effect together, or are dropped. Its {@link #table} shows them, so they
 * can be checked before they touch a batch. Not thread-safe.
 */
public final class SetEdit {

  /**
   * Two members with the same unique key.
   *
   * @param holder the one that had the key before the edit, if either did
   */
  public record Clash(StoredIndex index, long holder, long other) {}

  private final SetTable before;
  private final KeyChanges changes = new KeyChanges();
  private final List<KeyRun> attached = new ArrayList<>(0);
  private final List<byte[]> uniqueKeys = new ArrayList<>();
  private final List<byte[]> suspects = new ArrayList<>(0);
  private final List<KeyRun> unchecked = new ArrayList<>(0);
  private KeyTable keys;
  private IdSet ids;
  private IdSet building;
  private boolean ownsIds;
  private long deadKeys;

  public SetEdit(SetTable before) {
    this.before = before;
    this.keys = before.keys().under(changes);
    this.ids = before.ids();
    this.building = before.building();
  }

  /** The sets with the changes so far. */
  public SetTable table() {
    return new SetTable(before.store(), keys, ids, building, false);
  }

  public boolean isEmpty() {
    return changes.isEmpty() && attached.isEmpty();
  }

  public long heapBytes() {
    return changes.heapBytes();
  }

  /** Makes an object a set with these indexes, or gives a set other indexes. */
  public void put(SetIndexes indexes) {
    long set = indexes.set();
    SetIndexes old = table().indexesOf(set);
    if (ids.contains(set) && Arrays.equals(old.encoded(), indexes.encoded())) {
      return;
    }
    long dropped = old.kept().stream().filter(it -> indexes.kept(it.number()) == null).count();
    deadKeys += dropped == 0 ? 0 : dropped * table().sizeOf(set).members();
    changes.put(SetKeys.of(SetKeys.INDEXES, set), indexes.encoded());
    ownIds();
    ids.add(set);
    if (indexes.building() == null) {
      building.remove(set);
    } else {
      building.add(set);
    }
  }

  /** Removes all that the table has about a set. */
  public void drop(long set) {
    SetTable table = table();
    deadKeys += table.indexesOf(set).kept().size() * table.sizeOf(set).members();
    LongList blocks = new LongList();
    keys.scan(SetKeys.range(SetKeys.MEMBERS, set))
        .forEach(entry -> blocks.add(SetKeys.numberIn(entry.key(), 1)));
    for (long block : blocks.toArray()) {
      changes.delete(SetKeys.of(SetKeys.MEMBERS, set, block));
      changes.delete(SetKeys.of(SetKeys.SETS, block, set));
    }
    changes.delete(SetKeys.of(SetKeys.INDEXES, set));
    changes.delete(SetKeys.of(SetKeys.SIZE, set));
    ownIds();
    ids.remove(set);
    building.remove(set);
  }

  /** Records who has come and gone in the commit {@code seq}. It leaves the indexes alone. */
  public void changeMembers(long set, MemberDelta exact, long seq) {
    SetTable table = table();
    exact
        .blocks()
        .forEach(
            block -> {
              BitSet bits = table.blockOf(set, block).bits();
              bits.or(MemberBlock.bitsOf(exact.added(), block));
              bits.andNot(MemberBlock.bitsOf(exact.removed(), block));
              byte[] value = new MemberBlock(block, seq, bits).encode();
              changes.put(SetKeys.of(SetKeys.MEMBERS, set, block), value);
              if (bits.isEmpty()) {
                changes.delete(SetKeys.of(SetKeys.SETS, block, set));
              } else {
                changes.put(SetKeys.of(SetKeys.SETS, block, set), value);
              }
            });
    long members = table.sizeOf(set).members() + exact.added().size() - exact.removed().size();
    changes.put(SetKeys.of(SetKeys.SIZE, set), new SetSize(members, seq).encode());
  }

  /**
   * Replaces a member's keys in one index. Null stands for an object that is no member. It refuses
   * a member that the index cannot take.
   */
  public void rekey(StoredIndex index, @Nullable StoredObject was, @Nullable StoredObject is) {
    List<KeyEntry> added = is == null ? List.of() : index.entriesOf(is);
    if (was == null) {
      added.forEach(this::add);
      return;
    }
    Set<byte[]> old = new TreeSet<>(Arrays::compareUnsigned);
    index.entriesHad(was).forEach(entry -> old.add(entry.key()));
    for (KeyEntry entry : added) {
      if (!old.remove(entry.key())) {
        add(entry);
      }
    }
    old.forEach(changes::delete);
  }

  /** Adds index keys that are stored already. They are checked only as far as the caller asks. */
  public void attach(KeyRun run) {
    attached.add(run);
    keys = before.keys();
    attached.forEach(each -> keys = keys.under(each));
    keys = keys.under(changes);
  }

  /** Has {@link #findClash} look for second members with these unique keys. */
  public void checkAlso(List<byte[]> more) {
    suspects.addAll(more);
  }

  /** Has {@link #findClash} check each unique key of an attached run, which takes long. */
  public void checkAllOf(KeyRun run) {
    unchecked.add(run);
  }

  /** Returns a unique key that the edit gives to a second member, if there is one. */
  public @Nullable Clash findClash() {
    // Neighbouring keys share pages.
    uniqueKeys.sort(Arrays::compareUnsigned);
    for (List<byte[]> candidates : List.of(uniqueKeys, suspects)) {
      for (byte[] key : candidates) {
        Clash clash = clashAt(key);
        if (clash != null) {
          return clash;
        }
      }
    }
    for (KeyRun run : unchecked) {
      KeyEntry repeated =
          run.scan(KeyRange.ALL, false)
              .filter(
                  entry ->
                      entry.stored() != null
                          && SetKeys.isUnique(entry)
                          && clashAt(entry.key()) != null)
              .next();
      if (repeated != null) {
        return clashAt(repeated.key());
      }
    }
    return null;
  }

  KeyChanges changes() {
    return changes;
  }

  List<KeyRun> attached() {
    return attached;
  }

  List<byte[]> uniqueKeys() {
    return uniqueKeys;
  }

  long deadKeys() {
    return deadKeys;
  }

  private @Nullable Clash clashAt(byte[] key) {
    KeyCursor holders = keys.scan(SetKeys.sameValues(key));
    KeyEntry first = holders.next();
    KeyEntry second = first == null ? null : holders.next();
    return first == null || second == null ? null : clashOf(first.key(), second.key());
  }

  /** Returns null for the keys of an index that is gone. */
  private @Nullable Clash clashOf(byte[] first, byte[] second) {
    StoredIndex index =
        table().indexesOf(SetKeys.numberIn(first, 0)).kept(SetKeys.numberIn(first, 1));
    if (index == null) {
      return null;
    }
    boolean secondHadIt = before.keys().get(second) != null;
    return new Clash(
        index,
        SetKeys.memberIn(secondHadIt ? second : first),
        SetKeys.memberIn(secondHadIt ? first : second));
  }

  private void add(KeyEntry entry) {
    changes.put(entry.key(), entry.value());
    if (SetKeys.isUnique(entry)) {
      uniqueKeys.add(entry.key());
    }
  }

  private void ownIds() {
    if (!ownsIds) {
      ids = ids.copy();
      building = building.copy();
      ownsIds = true;
    }
  }
}
