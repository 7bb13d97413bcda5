package dev.holdfast.internal.client.migration;

import dev.holdfast.internal.client.session.MigrationMark;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The ids of the objects that need each migration. Not thread-safe. */
final class DueObjects {
  private final NavigableMap<MigrationMark, IdSet> ids =
      new TreeMap<>(Comparator.comparingInt(MigrationMark::position));

  /** Notes which of these migrations an object needs. */
  void check(PackedObject record, List<MigrationMark> marks) {
    boolean isDue = false;
    for (MigrationMark mark : marks) {
      // A step may change a field that a later one converts.
      if ((isDue && !mark.copied().isEmpty())
          || mark.needOf(record) != MigrationMark.Need.NOTHING) {
        ids.computeIfAbsent(mark, unused -> new IdSet()).add(record.id());
        isDue = true;
      }
    }
  }

  boolean isEmpty() {
    return ids.isEmpty();
  }

  /** The objects of each migration, in the order in which they run. Not a copy. */
  NavigableMap<MigrationMark, IdSet> byMark() {
    return ids;
  }
}
