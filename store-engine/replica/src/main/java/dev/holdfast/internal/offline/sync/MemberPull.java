package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The part of a pull that follows the members of the complete sets. It asks the server nothing if
 * there are none. For one pull.
 */
final class MemberPull {
  private static final int SETS_AT_ONCE = 1_000;

  /** Further members wait for the step that loads the pins, which minds the replica's limit. */
  private static final int MOST_NEWCOMERS = 16_384;

  private final LocalStore store;
  private final ServerConnection connection;
  private final Pull pull;

  /** The server's members of each set that is new, may have changed, or was read again. */
  private final Map<Long, IdSet> theirs = new TreeMap<>();

  /** After a restore, the sets that others have changed since the replica's last pull. */
  private final IdSet movedOn = new IdSet();

  MemberPull(LocalStore store, ServerConnection connection, Pull pull) {
    this.store = store;
    this.connection = connection;
    this.pull = pull;
  }

  /** Reads what has become of the complete sets, and all members of these further ones. */
  void read(IdSet further) {
    if (!connection.hasTerms()) {
      // A server of the first release takes a set for a plain object, and has no feed.
      return;
    }
    SyncPosition position = store.position();
    IdSet followed = store.locked(() -> store.memberships().complete());
    IdSet whole = position.settledIn ? followed.intersection(position.unsure) : followed.copy();
    followed.removeAll(whole);
    whole.addAll(further);
    if (position.partedSeq != Long.MAX_VALUE) {
      forEachRange(whole, position.serverSeq, (set, range) -> movedOn.add(set));
    }
    if (pull.snapshot().seq() != position.serverSeq) {
      forEachRange(followed, position.serverSeq, this::apply);
    }
    // The feed is silent both about an empty set and about one that is gone.
    loseUnlessReadable(onServer(whole));
    onServer(whole).forEach(set -> theirs.put(set, new IdSet()));
    forEachRange(whole, 0, this::apply);
  }

  /**
   * Returns the new members that the replica lacks. They arrive with the pull, so that a set does
   * not stop answering if the sync breaks off after it.
   */
  IdSet newcomers() {
    IdSet lacking = new IdSet();
    theirs.forEach(
        (set, members) -> {
          IdSet old = baseOf(set);
          if (old != null) {
            Arrays.stream(members.minus(old).first(MOST_NEWCOMERS - (int) lacking.size()))
                .filter(id -> store.copy(id) == null)
                .forEach(lacking::add);
          }
        });
    return lacking;
  }

  /** Returns the sets that were complete before, and have other members now. */
  IdSet changed() {
    IdSet sets = new IdSet();
    theirs.forEach(
        (set, members) -> {
          IdSet old = baseOf(set);
          if (old != null && !old.hasSameMembers(members)) {
            sets.add(set);
          }
        });
    return sets;
  }

  /** Returns the members of a complete set on the server, or else no members. */
  IdSet membersOf(long set) {
    IdSet members = theirs.containsKey(set) ? theirs.get(set) : baseOf(set);
    return members == null ? new IdSet() : members;
  }

  /**
   * Returns the changes that would give a restored server back what the replica had of its sets.
   */
  List<MemberEdit> lostByRestore() {
    long parted = store.position().partedSeq;
    if (parted == Long.MAX_VALUE) {
      return List.of();
    }
    Map<Long, MemberEdit> lost = store.pushedMembers().after(parted);
    for (long set : store.memberships().aheadOf(parted).toArray()) {
      IdSet ours = Objects.requireNonNull(baseOf(set));
      IdSet restored = membersOf(set);
      IdSet removed = restored.minus(ours);
      if (movedOn.contains(set)) {
        // Only the replica's own removals can be told from what others have added.
        removed = removed.intersection(lost.getOrDefault(set, MemberEdit.none(set)).removed());
      }
      lost.put(set, new MemberEdit(set, ours.minus(restored), removed));
    }
    return lost.values().stream().filter(edit -> !edit.isEmpty()).toList();
  }

  void write(LocalBatch batch) {
    long parted = store.position().partedSeq;
    IdSet changed = changed();
    if (parted != Long.MAX_VALUE && store.position().usesSets) {
      store.pushedMembers().dropAfter(parted, batch);
      changed.addAll(store.memberships().aheadOf(parted));
    }
    theirs.forEach(
        (set, members) -> {
          if (changed.contains(set) || baseOf(set) == null) {
            store.memberships().putBase(set, members, pull.snapshot().seq(), batch);
          }
        });
  }

  private void apply(long set, Members.Range range) {
    IdSet members = theirs.computeIfAbsent(set, key -> membersOf(set).copy());
    store.ids().removeBetween(members, range.from(), range.to());
    range.members().forEach(member -> members.add(store.ids().toLocal(member)));
  }

  private void forEachRange(IdSet sets, long since, BiConsumer<Long, Members.Range> visitor) {
    IdSet left = onServer(sets);
    while (!left.isEmpty()) {
      MembersRequest request =
          MembersRequest.of(LongList.boxed(left.take(SETS_AT_ONCE)), since)
              .withTransaction(pull.snapshot().id());
      String after = null;
      do {
        Members page = connection.members(request.withAfter(after));
        page.ranges().forEach(range -> visitor.accept(store.ids().toLocal(range.set()), range));
        after = page.next();
      } while (after != null);
    }
  }

  private IdSet onServer(IdSet sets) {
    return IdSet.of(Arrays.stream(sets.toArray()).filter(store.ids()::isOnServer).toArray());
  }

  private void loseUnlessReadable(IdSet sets) {
    try {
      pull.fetchAll(sets.copy(), graph -> {});
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      if (sets.size() > 1) {
        sets.forEach(set -> loseUnlessReadable(IdSet.of(set)));
      } else {
        store.write(batch -> store.lose(sets, batch));
      }
    }
  }

  private @Nullable IdSet baseOf(long set) {
    return store.locked(() -> store.memberships().baseOf(set));
  }
}
