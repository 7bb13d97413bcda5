package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;

/**
 * The objects that the program wants offline, and the progress of checking that the replica has
 * every object that they reach. Guarded by the replica's lock.
 */
public final class Pins {
  private static final String KEY = "pins";

  private IdSet pins;

  /** A superset of the objects that the check has reached from the pins so far. */
  private final IdSet reached = new IdSet();

  /** The reached objects whose references are yet to be followed. */
  private final IdSet unvisited = new IdSet();

  Pins(Entries entries) {
    ByteSource in = entries.find(KEY);
    pins = in == null ? new IdSet() : IdSet.readFrom(in);
    startOver();
  }

  /** The pinned objects. The caller must not change the set. */
  public IdSet ids() {
    return pins;
  }

  /** The set is not a copy. */
  public IdSet unvisited() {
    return unvisited;
  }

  public void update(IdSet added, IdSet removed, LocalBatch batch) {
    IdSet next = pins.minus(removed);
    next.addAll(added);
    if (!next.hasSameMembers(pins)) {
      batch.putEntry(KEY, next.writeTo(new ByteSink()));
      batch.onPublish(
          () -> {
            pins = next;
            added.forEach(this::reach);
            if (!removed.isEmpty()) {
              startOver();
            }
          });
    }
  }

  public void visit(LocalCopy copy) {
    unvisited.remove(copy.id());
    for (long target : copy.record().references()) {
      reach(target);
    }
  }

  /** Follows the members of a set that has been reached. */
  public void visitMembers(IdSet members) {
    unvisited.addAll(members.minus(reached));
    reached.addAll(members);
  }

  /** Restarts the check from the pins, to forget the objects that they no longer reach. */
  public void startOver() {
    reached.clear();
    unvisited.clear();
    pins.forEach(this::reach);
  }

  void written(long id) {
    if (reached.contains(id)) {
      unvisited.add(id);
    }
  }

  private void reach(long id) {
    if (reached.add(id)) {
      unvisited.add(id);
    }
  }
}
