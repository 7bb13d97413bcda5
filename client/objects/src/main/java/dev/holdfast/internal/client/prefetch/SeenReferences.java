package dev.holdfast.internal.client.prefetch;

import dev.holdfast.internal.engine.format.IdBits;
import java.util.Arrays;
import java.util.function.LongPredicate;

/**
 * The objects that the program was given references to, in the order in which it got them. That is
 * the likeliest order of their use, whatever their ids. Not thread-safe.
 */
final class SeenReferences {
  private static final int SLACK = 1_024;

  private final int most;
  private final LongPredicate isWanted;
  private final IdBits members = new IdBits();
  private long[] ids = new long[8];
  private int end;
  private int compactAt = SLACK;

  // The array has a gap where the last ids were taken, so that taking more moves nothing.
  private int gapStart;
  private int gapEnd;

  /** {@code isWanted} must be false for the objects that no longer need a fetch. */
  SeenReferences(int most, LongPredicate isWanted) {
    this.most = most;
    this.isWanted = isWanted;
  }

  void add(long id) {
    if (end == compactAt) {
      compact();
    }
    if (members.add(id)) {
      ids = end < ids.length ? ids : Arrays.copyOf(ids, end * 2);
      ids[end++] = id;
    }
  }

  /** Moves the gap to this id, if present. A queue has it after the gap, a stack at the end. */
  void moveTo(long id) {
    for (int step = 0; step < end && members.contains(id); step++) {
      if (isAt(gapEnd + step, id) || isAt(end - 1 - step, id) || isAt(gapStart - 1 - step, id)) {
        return;
      }
    }
  }

  /** Removes the ids after the gap, and then those before it, while the taker asks for more. */
  void take(LongPredicate taker) {
    boolean more = true;
    while (more && (gapEnd < end || gapStart > 0)) {
      long id = gapEnd < end ? ids[gapEnd++] : ids[--gapStart];
      members.remove(id);
      more = !isWanted.test(id) || taker.test(id);
    }
  }

  /** Returns whether the id is at this index, and if so moves the gap before it. */
  private boolean isAt(int index, long id) {
    boolean found =
        index >= 0 && index < end && (index < gapStart || index >= gapEnd) && ids[index] == id;
    if (found) {
      moveGapBefore(index);
    }
    return found;
  }

  private void moveGapBefore(int index) {
    int shift = index - (index < gapStart ? gapStart : gapEnd);
    if (shift < 0) {
      System.arraycopy(ids, index, ids, gapEnd + shift, -shift);
    } else {
      System.arraycopy(ids, gapEnd, ids, gapStart, shift);
    }
    gapStart += shift;
    gapEnd += shift;
  }

  private void compact() {
    moveGapBefore(end);
    members.clear();
    end = 0;
    for (int i = gapStart > most ? gapStart - most / 2 : 0; i < gapStart; i++) {
      if (isWanted.test(ids[i])) {
        members.add(ids[i]);
        ids[end++] = ids[i];
      }
    }
    gapStart = 0;
    gapEnd = 0;
    compactAt = 2 * end + SLACK;
  }
}
