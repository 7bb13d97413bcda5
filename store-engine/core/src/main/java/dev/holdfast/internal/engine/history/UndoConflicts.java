package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Gathers the later changes that are in the way of an undo. Not thread-safe. */
final class UndoConflicts {
  private static final int MOST_TOLD = 10;

  private final Map<Long, ObjectVersion> versions = new TreeMap<>();
  private final List<String> told = new ArrayList<>();
  private long count;

  /** {@code lastWritten} is the object itself, or the part of it that was written last. */
  void add(StoredObject object, StoredObject lastWritten, String what) {
    for (StoredObject each : List.of(object, lastWritten)) {
      versions.put(each.id(), new ObjectVersion(each.id(), each.version()));
    }
    if (count++ < MOST_TOLD) {
      told.add(
          "object %d, a %s at version %d: %s"
              .formatted(
                  object.id(), StoreException.quote(object.type()), lastWritten.version(), what));
    }
  }

  boolean isEmpty() {
    return count == 0;
  }

  void addAll(UndoConflicts others) {
    versions.putAll(others.versions);
    others.told.stream().limit(MOST_TOLD - told.size()).forEach(told::add);
    count += others.count;
  }

  void throwIfAny(long seq) {
    if (count > 0) {
      throw new CommitConflictException(
          "commit %d cannot be undone, since later commits have changed %s%s; undo those first, or make the change by hand"
              .formatted(
                  seq,
                  String.join("; ", told),
                  count > MOST_TOLD ? "; and " + (count - MOST_TOLD) + " more" : ""),
          List.copyOf(versions.values()));
    }
  }
}
