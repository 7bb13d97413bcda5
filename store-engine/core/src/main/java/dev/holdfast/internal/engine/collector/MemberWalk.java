package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.sets.SetStore;

/**
 * Goes through the members of some sets a few at a time, always in the latest state, so that no set
 * is loaded whole. A member that is added behind it reaches the collector as a link of its commit.
 * For one thread at a time.
 */
final class MemberWalk {

  /** Receives some members of a set. */
  @FunctionalInterface
  interface Visitor {
    void visit(long set, long[] members);
  }

  private final SetStore sets;
  private final IdSet waiting = new IdSet();
  private long current = -1;
  private long nextMember;

  MemberWalk(SetStore sets) {
    this.sets = sets;
  }

  /** Adds an object if it is a set. */
  void add(long id) {
    if (sets.published().isSet(id)) {
      waiting.add(id);
    }
  }

  boolean hasWork() {
    return current >= 0 || !waiting.isEmpty();
  }

  /** Visits at most so many members, and returns how much of that budget it used. */
  int step(int budget, Visitor visitor) {
    int left = budget;
    while (left > 0 && hasWork()) {
      if (current < 0) {
        current = waiting.take(1)[0];
        nextMember = 0;
      }
      int limit = left;
      long[] members = sets.read(table -> table.members(current, nextMember, limit));
      visitor.visit(current, members);
      left -= Math.max(members.length, 1);
      if (members.length < limit) {
        current = -1;
      } else {
        nextMember = members[limit - 1] + 1;
      }
    }
    return budget - left;
  }
}
