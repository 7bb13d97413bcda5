package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.indexing.PreparedKeys;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.transaction.PlannedCommit;
import dev.holdfast.internal.engine.transaction.PlannedMembers;
import dev.holdfast.internal.store.commit.ChangeSet;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Stores the index keys of an undo's memberships ahead of its commit, if they are many. So the undo
 * of a clear or of an import into a set takes a few bits of heap for each member. For one attempt.
 */
final class UndoKeys implements AutoCloseable {
  private final Store store;
  private final Window window;
  private @Nullable PreparedKeys keys;

  /** The keys know what the commits up to this one have rewritten. */
  private long followedTo;

  UndoKeys(Store store, Window window) {
    this.store = store;
    this.window = window;
  }

  PlannedMembers prepare(
      PlannedCommit commit, View now, ChangeSet changes, Map<Long, MemberDelta> members) {
    IdSet updated = new IdSet();
    changes.update().forEach(update -> updated.add(update.id()));
    Map<Long, IdSet> coming = new TreeMap<>();
    Map<Long, IdSet> leaving = new TreeMap<>();
    members.forEach(
        (set, delta) -> {
          if (!now.sets().indexesOf(set).kept().isEmpty()) {
            MemberDelta exact = delta.exactFor(set, now.sets());
            coming.put(set, now.pinUsable(exact.added().minus(updated)));
            leaving.put(set, exact.removed().minus(updated));
          }
        });
    if (Stream.concat(coming.values().stream(), leaving.values().stream())
            .mapToLong(IdSet::size)
            .sum()
        > store.settings().stepObjects()) {
      followedTo = now.seq();
      keys = commit.keysFor(coming);
      keys.prepareExisting(now, leaving, updated);
      // Most of the log is read here, so that the writer has little left.
      follow();
    }
    return new PlannedMembers(members, keys);
  }

  boolean areStored() {
    return keys != null;
  }

  /** Tells the keys of the commits since the plan. Call it last in the writer. */
  void follow() {
    for (long last = store.position().seq(); keys != null && followedTo < last; followedTo++) {
      keys.noteRewritten(window.entryOf(followedTo + 1).rewritten());
    }
  }

  @Override
  public void close() {
    Optional.ofNullable(keys).ifPresent(PreparedKeys::close);
  }
}
