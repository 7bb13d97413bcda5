package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;

/**
 * The objects that the program wants offline, and how far all that they reach is known to be here.
 * Guarded by the store's lock.
 */
public final class Pins {
  private static final String KEY = "pins";

  private IdSet pins;

  /** At least what the pins reach, as far as it was followed. */
  private final IdSet reached = new IdSet();

  /** Reached, but their references are yet to be followed. */
  private final IdSet unvisited = new IdSet();

  Pins(Entries entries) {
    ByteSource in = entries.find(KEY);
    pins = in == null ? new IdSet() : IdSet.readFrom(in);
    startOver();
  }

  /** It must not be changed. */
  public IdSet ids() {
    return pins;
  }

  /** Not a copy. */
  public IdSet unvisited() {
    return unvisited;
  }

  public void change(IdSet added, IdSet removed, LocalBatch change) {
    IdSet next = pins.minus(removed);
    next.addAll(added);
    if (!next.hasSameMembers(pins)) {
      change.putEntry(KEY, next.writeTo(new ByteSink()));
      change.onPublish(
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

  /** Forgets what is no longer reached. */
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
