package dev.holdfast.internal.client.tracking;

import dev.holdfast.internal.store.commit.ListEdits.Kind;
import dev.holdfast.internal.store.commit.ListEdits.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The edits of one list since it last matched its stored value, its <em>base</em>. A log is exact,
 * or else it tells nothing. Thread-safe, since the workers of a parallel stream may set elements.
 */
public final class EditLog {
  private static final int MOST_STEPS = 4_096;
  private static final int MOST_ELEMENTS = 65_536;

  private final List<Step> steps = new ArrayList<>(1);

  /** The elements that have left their places, and those that have replaced others. */
  private final Set<Object> taken = Collections.newSetFromMap(new IdentityHashMap<>(2));

  private final Set<Object> put = Collections.newSetFromMap(new IdentityHashMap<>(2));
  private boolean isExact = true;

  /** Whether some elements are missing from {@link #taken}. */
  private boolean hasForgotten;

  public synchronized boolean isExact() {
    return isExact;
  }

  /** Returns the steps, which are none unless the log is exact. */
  public synchronized List<Step> steps() {
    return List.copyOf(steps);
  }

  /** Notes a change that steps cannot describe. */
  public synchronized void giveUp() {
    isExact = false;
    steps.clear();
    taken.clear();
    put.clear();
  }

  public synchronized void inserted(int index, int count) {
    add(new Step(Kind.INSERT, index, count));
  }

  public synchronized void removed(int index, @Nullable Object element) {
    take(index, element);
    add(new Step(Kind.REMOVE, index, 1));
  }

  /** Notes that the whole list was emptied. */
  public synchronized void cleared(int size) {
    add(new Step(Kind.REMOVE, 0, size));
  }

  /**
   * Notes a replacement. A merge takes the new value for an edit of the old one. That is wrong for
   * an element that comes from another place, as in {@code Collections.swap}, so the log then gives
   * up.
   */
  public synchronized void replaced(int index, @Nullable Object old, @Nullable Object element) {
    if (!isExact || old == element) {
      return;
    }
    take(index, old);
    if (!ElementValues.isScalar(element)) {
      put.add(element);
      if (hasForgotten || taken.contains(element) || put.size() > MOST_ELEMENTS) {
        giveUp();
      }
    }
    if (!ElementValues.areSame(old, element)) {
      add(new Step(Kind.REPLACE, index, 1));
    }
  }

  /** Returns the index that an element had in the base, or -1 if it was inserted since. */
  synchronized int baseIndexOf(int index) {
    return traceBack(index, Set.of(Kind.INSERT));
  }

  /** Follows an element back through the steps. Returns -1 if one of these kinds put it there. */
  private int traceBack(int index, Set<Kind> origins) {
    int at = index;
    for (int i = steps.size() - 1; i >= 0; i--) {
      Step step = steps.get(i);
      if (at < step.index()) {
        continue;
      }
      if (at < endOf(step) && origins.contains(step.kind())) {
        return -1;
      }
      at +=
          step.kind() == Kind.REMOVE
              ? step.count()
              : step.kind() == Kind.INSERT ? -step.count() : 0;
    }
    return at;
  }

  private void take(int index, @Nullable Object element) {
    if (!isExact || ElementValues.isScalar(element)) {
      return;
    }
    if (!put.contains(element)) {
      hasForgotten |= taken.size() == MOST_ELEMENTS;
      if (!hasForgotten) {
        taken.add(element);
      }
    } else if (traceBack(index, Set.of(Kind.INSERT, Kind.REPLACE)) >= 0) {
      // The element was copied to another place, and now leaves its own.
      giveUp();
    }
  }

  private void add(Step step) {
    if (!isExact || step.count() == 0) {
      return;
    }
    Step joined = steps.isEmpty() ? null : join(steps.get(steps.size() - 1), step);
    if (joined != null) {
      steps.remove(steps.size() - 1);
    }
    if (joined == null || joined.count() > 0) {
      steps.add(joined == null ? step : joined);
    }
    if (steps.size() > MOST_STEPS) {
      giveUp();
    }
  }

  /** Returns one step that does what two do, or null if there is none. */
  private static @Nullable Step join(Step first, Step next) {
    int both = first.count() + next.count();
    boolean startsWithin = next.index() >= first.index() && next.index() <= endOf(first);
    if (first.kind() == Kind.INSERT && startsWithin) {
      if (next.kind() == Kind.INSERT) {
        return new Step(Kind.INSERT, first.index(), both);
      }
      int removed = next.kind() == Kind.REMOVE ? next.count() : 0;
      return endOf(next) <= endOf(first)
          ? new Step(Kind.INSERT, first.index(), first.count() - removed)
          : null;
    }
    if (first.kind() != next.kind() || first.kind() == Kind.INSERT || endOf(next) < first.index()) {
      return null;
    }
    if (first.kind() == Kind.REMOVE) {
      return next.index() <= first.index() ? new Step(Kind.REMOVE, next.index(), both) : null;
    }
    int start = Math.min(first.index(), next.index());
    return next.index() <= endOf(first)
        ? new Step(Kind.REPLACE, start, Math.max(endOf(first), endOf(next)) - start)
        : null;
  }

  private static int endOf(Step step) {
    return step.index() + step.count();
  }
}
