package dev.holdfast.internal.client.tracking;

import dev.holdfast.runtime.Enhanced;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one field's value that can change in place, as a codec met them. Not thread-safe.
 */
public final class Containers {
  private final List<Tracker> tracked = new ArrayList<>(1);
  private boolean untrackedCollection;
  private boolean untrackedOther;

  /** Notes a part, and returns what to read in its place. */
  public Object note(Object value) {
    Tracker tracker = Tracker.of(value);
    if (tracker != null) {
      tracked.add(tracker);
    } else if (value instanceof Collection<?> || value instanceof Map<?, ?>) {
      untrackedCollection = true;
    } else {
      untrackedOther = true;
    }
    return Tracker.untracked(value);
  }

  public boolean isEmpty() {
    return tracked.isEmpty() && !hasUntracked();
  }

  /** Whether a part can change unseen. Final only after {@link #bind}. */
  public boolean hasUntracked() {
    return untrackedCollection || untrackedOther;
  }

  public boolean hasUntrackedCollection() {
    return untrackedCollection;
  }

  /**
   * Ties the tracked parts to a field. One that another field has already counts as untracked here.
   *
   * @return null if there is none to tie
   */
  public @Nullable Binding bind(Enhanced owner, long bit, Object value, long version) {
    untrackedCollection |= tracked.removeIf(tracker -> !tracker.isFree());
    if (tracked.isEmpty()) {
      return null;
    }
    Binding binding = new Binding(owner, bit, value, !hasUntracked(), version);
    tracked.forEach(tracker -> tracker.bind(binding));
    return binding;
  }

  /**
   * Gives a value that the program may still refer to the content of a newly loaded one, if they
   * are of one kind, and takes it for that one.
   *
   * @return the one to use
   */
  public Object refill(Object kept, Object fresh) {
    if (!copy(Tracker.untracked(fresh), Tracker.untracked(kept))) {
      return fresh;
    }
    tracked.remove(Tracker.of(fresh));
    note(kept);
    return kept;
  }

  @SuppressWarnings("unchecked") // both belong to one field, so their elements have one type
  private static boolean copy(Object from, Object to) {
    if (!to.getClass().isInstance(from) || !Objects.equals(orderOf(from), orderOf(to))) {
      return false;
    }
    try {
      if (to instanceof Collection<?> collection) {
        collection.clear();
        ((Collection<Object>) collection).addAll((Collection<?>) from);
      } else if (to instanceof Map<?, ?> map) {
        map.clear();
        ((Map<Object, Object>) map).putAll((Map<?, ?>) from);
      } else if (to.getClass().isArray() && lengthOf(from) == lengthOf(to)) {
        System.arraycopy(from, 0, to, 0, lengthOf(to));
      } else {
        return false;
      }
      return true;
    } catch (UnsupportedOperationException immutable) {
      return false;
    }
  }

  private static int lengthOf(Object array) {
    return Array.getLength(array);
  }

  private static @Nullable Object orderOf(Object value) {
    if (value instanceof SortedSet<?> set) {
      return set.comparator();
    }
    return value instanceof SortedMap<?, ?> map ? map.comparator() : null;
  }
}
