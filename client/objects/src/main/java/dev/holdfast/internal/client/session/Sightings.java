package dev.holdfast.internal.client.session;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.Arrays;
import java.util.function.LongPredicate;

/**
 * The objects that the program was given references to, in the order in which it got them. That is
 * the likeliest order of their use, whatever their ids. Not thread-safe.
 */
final class Sightings {
  private static final int SLACK = 1_024;

  private final int most;
  private final LongPredicate isWanted;
  private long[] ids = new long[8];
  private int size;
  private int compactAt = SLACK;

  /** Where the last ones were taken. */
  private int cursor;

  /**
   * @param isWanted false for those that need no fetch any more
   */
  Sightings(int most, LongPredicate isWanted) {
    this.most = most;
    this.isWanted = isWanted;
  }

  void add(long id) {
    if (size == compactAt) {
      compact();
    }
    if (size == ids.length) {
      ids = Arrays.copyOf(ids, size * 2);
    }
    ids[size++] = id;
  }

  /**
   * Goes on from this object, if it is one. Queues have it after the last, and stacks at the end.
   */
  void moveTo(long id) {
    for (int step = 0; step < size; step++) {
      int forward = cursor + step < size ? cursor + step : cursor + step - size;
      if (ids[forward] == id || ids[size - 1 - step] == id) {
        cursor = ids[forward] == id ? forward : size - 1 - step;
        return;
      }
    }
  }

  /** Removes those from here on, and then those before, for as long as the taker asks for more. */
  void take(LongPredicate taker) {
    int to = cursor;
    boolean more = true;
    for (; more && to < size; to++) {
      more = !isWanted.test(ids[to]) || taker.test(ids[to]);
    }
    for (; more && cursor > 0; cursor--) {
      more = !isWanted.test(ids[cursor - 1]) || taker.test(ids[cursor - 1]);
    }
    System.arraycopy(ids, to, ids, cursor, size - to);
    size -= to - cursor;
  }

  private void compact() {
    IdSet seen = new IdSet();
    int kept = 0;
    for (int i = size > most ? size - most / 2 : 0; i < size; i++) {
      if (isWanted.test(ids[i]) && seen.add(ids[i])) {
        ids[kept++] = ids[i];
      }
    }
    size = kept;
    cursor = 0;
    compactAt = 2 * kept + SLACK;
  }
}
