package dev.holdfast.internal.client.tracking;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one field's value that can change in place, as a codec met them. Not thread-safe.
 */
public final class Containers {
  private final List<Tracker> tracked = new ArrayList<>(1);
  private int count;
  private @Nullable Object first;
  private @Nullable Object last;
  private boolean untrackedCollection;
  private boolean untrackedOther;
  private boolean shared;
  private @Nullable Layout layout;

  /** Notes a part, and returns what to read in its place. */
  public Object note(Object value) {
    if (value.getClass().isArray() && !Parts.isContainer(value)) {
      return value;
    }
    first = count++ == 0 ? value : first;
    last = value;
    classify(value);
    return Tracker.untracked(value);
  }

  public boolean isEmpty() {
    return count == 0;
  }

  /** Whether a part can change unseen. Final only after {@link #bind}. */
  public boolean hasUntracked() {
    return untrackedCollection || untrackedOther;
  }

  public boolean hasUntrackedCollection() {
    return untrackedCollection;
  }

  /** Whether {@link #bind} found a part that another field has. */
  public boolean isShared() {
    return shared;
  }

  /** Of the value whose parts these are. */
  public Layout layout(Object value) {
    if (layout == null) {
      // Encoding meets the value itself first, and decoding meets it last.
      layout = Layout.of(value, value == first || value == last ? count - 1 : count);
    }
    return layout;
  }

  /**
   * Ties the tracked parts to a field. One that another field has already counts as untracked here.
   *
   * @return null if there is none to tie
   */
  public @Nullable Binding bind(Enhanced owner, long bit, Object value, long version) {
    shared = tracked.removeIf(Tracker::shareIfBound);
    untrackedCollection |= shared;
    if (tracked.isEmpty()) {
      return null;
    }
    Binding binding = new Binding(owner, bit, value, layout(value), !hasUntracked(), version);
    if (shared) {
      binding.share();
    }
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
    if (!Parts.copy(Tracker.untracked(fresh), Tracker.untracked(kept))) {
      return fresh;
    }
    replace(fresh, kept);
    return kept;
  }

  /** The part that gives way stays noted, which does no harm: nothing refers to it. */
  void replace(Object fresh, Object kept) {
    last = last == fresh ? kept : last;
    classify(kept);
  }

  private void classify(Object value) {
    Tracker tracker = Tracker.of(value);
    if (tracker != null) {
      tracked.add(tracker);
    } else if (value instanceof Collection<?> || value instanceof Map<?, ?>) {
      untrackedCollection = true;
    } else {
      untrackedOther = true;
    }
  }
}
