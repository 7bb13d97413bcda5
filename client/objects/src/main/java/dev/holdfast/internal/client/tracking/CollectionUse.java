package dev.holdfast.internal.client.tracking;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one collection that a transaction has used, as they were before its own changes.
 * Thread-safe, since the workers of a parallel stream may read the collection.
 */
public final class CollectionUse {
  /** A transaction that uses more parts than this uses the whole collection. */
  public static final int MOST_PARTS = 50_000;

  private final Set<Value> keys = new LinkedHashSet<>(2);
  private @Nullable IdSet positions;
  private boolean usesSize;
  private volatile boolean isWhole;

  public boolean isWhole() {
    return isWhole;
  }

  public synchronized void useWhole() {
    isWhole = true;
    keys.clear();
    positions = null;
  }

  public synchronized void useSize() {
    usesSize = true;
  }

  public synchronized void useKey(Value key) {
    if (!isWhole && keys.add(key) && keys.size() > MOST_PARTS) {
      useWhole();
    }
  }

  /** Uses the element at an index of a list, which has this size now and has had these edits. */
  public synchronized void usePosition(int index, int size, EditLog edits) {
    if (isWhole || !edits.isExact()) {
      useWhole();
      return;
    }
    int base = index < 0 || index >= size ? -1 : edits.baseIndexOf(index);
    if (base < 0) {
      // What lies at such an index depends on the number of elements before it.
      usesSize = true;
      return;
    }
    if (positions == null) {
      positions = new IdSet();
    }
    positions.add(base);
  }

  /** Notes that others may have moved the elements since their positions were used. */
  public synchronized void losePositions() {
    if (positions != null) {
      useWhole();
    }
  }

  /** Describes the use of the collection in a field, or without one of a persistent collection. */
  public synchronized List<ValueUse> describe(long id, @Nullable String field) {
    List<ValueUse> uses = new ArrayList<>();
    long first = positions == null ? -1 : positions.next(0);
    while (positions != null && first >= 0) {
      long end = first + 1;
      while (positions.contains(end)) {
        end++;
      }
      uses.add(ValueUse.of(id, field, ValueUse.Kind.POSITIONS, Value.of(first), Value.of(end)));
      first = positions.next(end);
    }
    if (isWhole || uses.size() > MOST_PARTS) {
      return List.of(ValueUse.of(id, field, ValueUse.Kind.CONTENT));
    }
    keys.forEach(key -> uses.add(ValueUse.of(id, field, ValueUse.Kind.KEY, key)));
    if (usesSize) {
      uses.add(ValueUse.of(id, field, ValueUse.Kind.SIZE));
    }
    return uses;
  }
}
