package dev.holdfast.internal.client.session;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;

/**
 * The objects that the program was given references to and has not used yet, in the order in which
 * it got them. That is the likeliest order of their use, whatever their ids. Not thread-safe.
 */
final class Sightings {
  private static final int SLACK = 1_024;

  private final IdSet unused = new IdSet();
  private LongList order = new LongList();
  private int unusedCount;
  private int cursor;

  void add(long id) {
    if (order.size() > 2 * unusedCount + SLACK) {
      compact();
    }
    if (unused.add(id)) {
      unusedCount++;
      order.add(id);
    }
  }

  void remove(long id) {
    if (unusedCount > 0 && unused.remove(id)) {
      unusedCount--;
    }
  }

  /** Has {@link #take} go on from this object, if it is one of them. */
  void moveTo(long id) {
    if (unused.contains(id)) {
      while (order.get(cursor) != id) {
        advance();
      }
      remove(id);
    }
  }

  /** Removes and returns the next one, or -1 if there is none. */
  long take() {
    if (unusedCount == 0) {
      return -1;
    }
    while (!unused.contains(order.get(cursor))) {
      advance();
    }
    long id = order.get(cursor);
    remove(id);
    return id;
  }

  private void advance() {
    cursor = (cursor + 1) % order.size();
  }

  private void compact() {
    LongList kept = new LongList();
    IdSet left = unused.copy();
    for (int i = 0; i < order.size(); i++) {
      if (left.remove(order.get(i))) {
        kept.add(order.get(i));
      }
    }
    order = kept;
    cursor = 0;
  }
}
