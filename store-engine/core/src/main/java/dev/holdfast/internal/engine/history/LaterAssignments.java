package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields that one commit incremented and later commits changed in another way. It reads
 * each later version once through all attempts of an undo, so it catches up with a busy counter.
 * For one thread at a time.
 */
final class LaterAssignments {
  private static final int PAGE_VERSIONS = 256;

  private final Store store;
  private final Past past;
  private final long seq;
  private final Map<Long, Trail> trails = new HashMap<>();

  /** What is known of one object, up to a version. */
  private static final class Trail {
    /** The values that assignments have overwritten, until another one puts them back. */
    private final Map<String, Optional<Value>> overwritten = new HashMap<>();

    private long version;

    Trail(long version) {
      this.version = version;
    }

    void noteAssigned(String name, @Nullable Value from, @Nullable Value to) {
      Optional<Value> first = overwritten.computeIfAbsent(name, key -> Optional.ofNullable(from));
      if (FieldDeltas.isSame(first.orElse(null), to)) {
        overwritten.remove(name);
      }
    }
  }

  LaterAssignments(Store store, Past past, long seq) {
    this.store = store;
    this.past = past;
    this.seq = seq;
  }

  /** Returns the assigned ones of an object's fields. Each call must name the same fields. */
  Set<String> among(Set<String> names, ObjectRecord present) {
    if (names.isEmpty()) {
      return Set.of();
    }
    long id = present.id();
    long last = store.records().version(present);
    Trail trail = trails.computeIfAbsent(id, key -> new Trail(seq));
    PastVersion previous = null;
    for (long reached = trail.version; reached < last; ) {
      NavigableMap<String, byte[]> page =
          store
              .entries()
              .page(
                  PastVersion.keyOf(id, reached + 1),
                  PastVersion.keyOf(id, last + 1),
                  PAGE_VERSIONS);
      if (page.isEmpty()) {
        throw past.notKept("commit " + seq);
      }
      for (Map.Entry<String, byte[]> each : page.entrySet()) {
        PastVersion version =
            PastVersion.read(each.getKey(), Entries.open(each.getKey(), each.getValue()));
        if (version.from() != reached) {
          throw past.notKept("commit " + seq);
        }
        if (version.isErased()) {
          throw UndoPlan.erased(seq, id);
        }
        if (previous != null) {
          follow(trail, names, previous, version.record());
        }
        previous = version;
        reached = version.until();
      }
    }
    if (previous != null) {
      follow(trail, names, previous, present);
    }
    return Set.copyOf(trail.overwritten.keySet());
  }

  private void follow(Trail trail, Set<String> names, PastVersion replaced, ObjectRecord next) {
    Set<String> incremented = Set.copyOf(replaced.incremented());
    if (!incremented.containsAll(names)) {
      Map<String, Value> from = replaced.record().fields(store.names());
      Map<String, Value> to = next.fields(store.names());
      names.stream()
          .filter(name -> !incremented.contains(name))
          .forEach(name -> trail.noteAssigned(name, from.get(name), to.get(name)));
    }
    trail.version = replaced.until();
  }
}
