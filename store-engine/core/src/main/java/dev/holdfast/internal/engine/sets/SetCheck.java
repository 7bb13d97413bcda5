package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyRange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.SetStatus.State;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Checks one state's sets against their members. It compares sums of hashes, so it reads each index
 * and each member once, in order. Not thread-safe.
 */
public final class SetCheck {

  /** The number of some keys, and a sum that does not depend on their order. */
  private static final class Tally {
    private final CRC32C crc = new CRC32C();
    private long keys;
    private long sum;

    void add(KeyEntry entry) {
      crc.reset();
      crc.update(entry.key());
      crc.update(entry.value());
      long hash = crc.getValue() * 0x9E37_79B9_7F4A_7C15L;
      sum += hash ^ (hash >>> 29);
      keys++;
    }

    boolean differsFrom(Tally other) {
      return keys != other.keys || sum != other.sum;
    }
  }

  private final SetTable table;
  private final IdSet readable;
  private final LongFunction<@Nullable StoredObject> unchanged;
  private final Consumer<String> problems;

  /**
   * @param readable the objects that existed in the table's state
   * @param unchanged reads an object; null if it has changed since that state, or is damaged
   */
  public SetCheck(
      SetTable table,
      IdSet readable,
      LongFunction<@Nullable StoredObject> unchanged,
      Consumer<String> problems) {
    this.table = table;
    this.readable = readable;
    this.unchanged = unchanged;
    this.problems = problems;
  }

  public void run() {
    table.ids().intersection(readable).forEach(set -> guarded("set " + set, () -> check(set)));
    guarded("the sets", this::checkLookUpByMember);
  }

  private void guarded(String what, Runnable check) {
    try {
      check.run();
    } catch (StorageException e) {
      e.rethrowUnless(ErrorCode.CORRUPT);
      problems.accept(what + " cannot be read: " + e.getMessage());
    }
  }

  private void check(long set) {

    List<StoredIndex> ready =
        table.indexesOf(set).all().stream().filter(it -> it.state() == State.READY).toList();
    List<Tally> expected = ready.stream().map(index -> new Tally()).toList();
    IdSet members = new IdSet();
    IdSet skipped = new IdSet();
    table.forEachMember(
        set,
        id -> {
          members.add(id);
          if (!readable.contains(id)) {
            problems.accept("set %d has the member %d, which does not exist".formatted(set, id));
          }
          StoredObject member =
              ready.isEmpty() || !readable.contains(id) ? null : unchanged.apply(id);
          if (member == null || !tally(member, ready, expected)) {
            skipped.add(id);
          }
        });
    if (members.size() != table.sizeOf(set).members()) {
      problems.accept(
          "set %d has %d members, but counts %d"
              .formatted(set, members.size(), table.sizeOf(set).members()));
    }
    for (int i = 0; i < ready.size(); i++) {
      check(ready.get(i), expected.get(i), skipped);
    }
  }

  private boolean tally(StoredObject member, List<StoredIndex> indexes, List<Tally> expected) {
    try {
      for (int i = 0; i < indexes.size(); i++) {
        indexes.get(i).entriesOf(member).forEach(expected.get(i)::add);
      }
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      problems.accept("object %d is a member against %s".formatted(member.id(), e.getMessage()));
      return false;
    }

    return true;
  }

  private void check(StoredIndex index, Tally expected, IdSet skipped) {
    String name =
        "index %s of set %d".formatted(StoreException.quote(index.keys().name()), index.set());
    Tally found = new Tally();
    byte[] last = null;
    KeyCursor keys = table.keys().scan(KeyRange.startingWith(index.prefix()));
    for (KeyEntry entry = keys.next(); entry != null; entry = keys.next()) {
      long member = SetKeys.memberIn(entry.key());
      if (last != null && SetKeys.isUnique(entry) && SetKeys.haveSameValues(last, entry.key())) {
        problems.accept(
            "the unique %s has one key for objects %d and %d"
                .formatted(name, SetKeys.memberIn(last), member));
      }
      if (!skipped.contains(member)) {
        found.add(entry);
      }
      last = entry.key();
    }
    if (found.differsFrom(expected)) {
      problems.accept(
          "%s does not match the members: it has %d keys, and they have %d, or others; drop it and add it again"
              .formatted(name, found.keys, expected.keys));
    }
  }

  /** Without this half of a membership, a change to the member would not reach the indexes. */
  private void checkLookUpByMember() {
    Tally expected = new Tally();
    table
        .keys()
        .scan(SetKeys.range(SetKeys.MEMBERS))
        .filter(entry -> !MemberBlock.decode(0, entry.value()).bits().isEmpty())
        .forEach(
            entry -> {
              long set = SetKeys.numberIn(entry.key(), 0);
              long block = SetKeys.numberIn(entry.key(), 1);
              expected.add(new KeyEntry(SetKeys.of(SetKeys.SETS, block, set), entry.value()));
            });
    Tally found = new Tally();
    table.keys().scan(SetKeys.range(SetKeys.SETS)).forEach(found::add);
    if (found.differsFrom(expected)) {
      problems.accept(
          "the members by set and the sets by member disagree; back the service up and restore it");
    }
  }
}
