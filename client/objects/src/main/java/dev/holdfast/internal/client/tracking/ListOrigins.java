package dev.holdfast.internal.client.tracking;

import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells which stored element each element of a tracked list is, or has replaced. */
public final class ListOrigins {
  /** Asks a recording for the edits alone. */
  private static final class EditsOnly implements FieldObserver {
    @Override
    public boolean isInTree() {
      return false;
    }

    @Override
    public void beforeFirstChange() {}

    @Override
    public @Nullable CollectionUse use() {
      return null;
    }

    @Override
    public @Nullable Value storedKey(Object key) {
      return null;
    }
  }

  private ListOrigins() {}

  /** Starts to record the edits of a field's lists, as a replica always does. */
  public static void record(FieldBinding binding) {
    binding.record(new EditsOnly(), false);
  }

  /**
   * Returns each element's index in the stored list, or -1 if it was inserted. Returns null unless
   * all the list's edits are known, and started from a list of this size in this field.
   */
  public static int @Nullable [] of(Object list, FieldBinding field, int storedSize) {
    TrackingProxy tracker = TrackingProxy.of(list);
    FieldRecording recording = field.recording();
    Object real = TrackingProxy.untracked(list);
    if (tracker == null
        || recording == null
        || !field.owns(list)
        || !ListChange.isSequence(real)
        || recording.observer().isInTree()) {
      return null;
    }
    EditLog log = recording.logOf(tracker);
    int size = ((Collection<?>) real).size();
    int growth = log.steps().stream().mapToInt(ListOrigins::growthOf).sum();
    return log.isExact() && storedSize + growth == size
        ? IntStream.range(0, size).map(log::baseIndexOf).toArray()
        : null;
  }

  private static int growthOf(ListEdits.Step step) {
    return switch (step.kind()) {
      case INSERT -> step.count();
      case REMOVE -> -step.count();
      case REPLACE -> 0;
    };
  }
}
