package dev.holdfast.internal.engine.keys;

import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Merges cursors. Of equal keys it gives the one of the newest cursor. */
final class MergedCursor implements KeyCursor {

  private static final class Head {
    private final KeyCursor cursor;
    private final int age;
    private KeyEntry entry;

    Head(KeyCursor cursor, int age, KeyEntry entry) {
      this.cursor = cursor;
      this.age = age;
      this.entry = entry;
    }
  }

  private final PriorityQueue<Head> waiting;
  private final int direction;
  private final Runnable onHidden;

  /** The head that gave the last entry. It stays out of the queue for as long as it leads. */
  private @Nullable Head leader;

  /** {@code onHidden} runs for each entry that a newer one hides. */
  MergedCursor(List<KeyCursor> newestFirst, boolean descending, Runnable onHidden) {
    this.direction = descending ? -1 : 1;
    this.onHidden = onHidden;
    this.waiting = new PriorityQueue<>(Math.max(newestFirst.size(), 1), this::compare);
    for (int age = 0; age < newestFirst.size(); age++) {
      KeyEntry first = newestFirst.get(age).next();
      if (first != null) {
        waiting.add(new Head(newestFirst.get(age), age, first));
      }
    }
  }

  @Override
  public @Nullable KeyEntry next() {
    Head head = leader != null && advance(leader) ? leader : null;
    if (head != null && !waiting.isEmpty()) {
      if (direction * Arrays.compareUnsigned(head.entry.key(), waiting.element().entry.key()) < 0) {
        return head.entry;
      }
      waiting.add(head);
      head = null;
    }
    leader = head != null ? head : waiting.poll();
    if (leader == null) {
      return null;
    }
    KeyEntry entry = leader.entry;
    while (!waiting.isEmpty() && Arrays.equals(waiting.element().entry.key(), entry.key())) {
      Head hidden = waiting.remove();
      onHidden.run();
      if (advance(hidden)) {
        waiting.add(hidden);
      }
    }
    return entry;
  }

  private static boolean advance(Head head) {
    KeyEntry next = head.cursor.next();
    if (next != null) {
      head.entry = next;
    }
    return next != null;
  }

  private int compare(Head left, Head right) {
    int order = direction * Arrays.compareUnsigned(left.entry.key(), right.entry.key());
    return order != 0 ? order : left.age - right.age;
  }
}
