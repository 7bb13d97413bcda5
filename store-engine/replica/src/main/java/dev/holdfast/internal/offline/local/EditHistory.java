package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tells the earlier states of the copies, by taking back the differences that waiting commits made
 * to them. It remembers the states that it last gave out, so a walk along the outbox takes one step
 * for each commit. Guarded by the replica's lock.
 */
final class EditHistory {
  private static final long MOST_KNOWN_BYTES =
      Math.min(Runtime.getRuntime().maxMemory() / 16, 64 << 20);

  /** An object's fields after all commits with a lower number. */
  private record Known(long number, Map<String, Value> fields, long weight) {}

  /** The numbers of the commits that edit one object, ascending. Most leave from the front. */
  private static final class Editors {
    long[] numbers = new long[1];
    int start;
    int end;

    /** A bit for each field that one of the commits may change; see {@link #bitOf}. */
    long fields;

    /** Returns the index of the first number that is at least the given number. */
    int ceiling(long number) {
      int found = Arrays.binarySearch(numbers, start, end, number);
      return found >= 0 ? found : ~found;
    }

    void add(long number) {
      if (end == numbers.length) {
        numbers = Arrays.copyOfRange(numbers, start, end + (end - start) + 1);
        end -= start;
        start = 0;
      }
      int index = ceiling(number);
      System.arraycopy(numbers, index, numbers, index + 1, end++ - index);
      numbers[index] = number;
    }

    void remove(long number) {
      int index = ceiling(number);
      System.arraycopy(numbers, start, numbers, start + 1, index - start);
      start++;
    }
  }

  private final LongFunction<StoredCommit> commits;
  private final LongFunction<StoredObject> copies;
  private final Map<Long, Editors> editors = new HashMap<>();
  private final Map<Long, Known> known = new LinkedHashMap<>();
  private long knownBytes;

  EditHistory(LongFunction<StoredCommit> commits, LongFunction<StoredObject> copies) {
    this.commits = commits;
    this.copies = copies;
  }

  void add(ObjectDelta delta, long number) {
    Editors all = editors.computeIfAbsent(delta.id(), key -> new Editors());
    all.add(number);
    if (delta.fields() instanceof ValueDelta.Members members
        && members.names() instanceof ValueDelta.Same) {
      members.members().forEach(member -> all.fields |= bitOf(member.getKey()));
    } else if (!(delta.fields() instanceof ValueDelta.Same)) {
      all.fields = -1;
    }
  }

  boolean isEdited(long id) {
    return editors.containsKey(id);
  }

  /**
   * Returns a new version of an edited object with all commits applied, or null unless it is
   * certain that they change other fields than that version does.
   */
  @Nullable StoredObject onTopOf(StoredObject next) {
    long id = next.id();
    long touched = Objects.requireNonNull(editors.get(id)).fields;
    Map<String, Value> base = Objects.requireNonNull(before(id, 0)).fields();
    Map<String, Value> last = copies.apply(id).fields();
    Map<String, Value> merged = new LinkedHashMap<>();
    for (String name :
        Stream.concat(next.fields().keySet().stream(), base.keySet().stream())
            .distinct()
            .toList()) {
      Value theirs = next.fields().get(name);
      boolean isTouched = (touched & bitOf(name)) != 0;
      if (touched == -1 || (isTouched && !FieldDeltas.isSame(base.get(name), theirs))) {
        return null;
      }
      if (theirs != null) {
        merged.put(name, isTouched ? Objects.requireNonNull(last.get(name)) : theirs);
      }
    }
    return new StoredObject(id, next.type(), 0, merged);
  }

  void remove(long id, long number) {
    Editors all = Objects.requireNonNull(editors.get(id));
    all.remove(number);
    if (all.start == all.end) {
      editors.remove(id);
    }
    Known state = known.get(id);
    if (state != null && (state.number() <= number || all.start == all.end)) {
      forget(id);
    }
  }

  /** Must be called for each object that a merge has changed. {@code base} is null if unknown. */
  void merged(long id, @Nullable StoredObject base) {
    forget(id);
    if (base != null && isEdited(id)) {
      note(id, 0, base.fields());
    }
  }

  IdSet editedIds() {
    return IdSet.copyOf(editors.keySet());
  }

  /** Returns an object as it was before a commit, or null if that is what its copy has. */
  @Nullable StoredObject before(long id, long number) {
    Editors all = editors.get(id);
    int wanted = all == null ? 0 : all.ceiling(number);
    if (all == null || wanted == all.end) {
      return null;
    }
    Known state = forget(id);
    int at = state == null ? all.end : all.ceiling(state.number());
    Map<String, Value> fields = state == null ? copies.apply(id).fields() : state.fields();
    for (; at < wanted; at++) {
      fields = deltaOf(id, all.numbers[at]).redo(fields);
    }
    for (; at > wanted; at--) {
      fields = deltaOf(id, all.numbers[at - 1]).undo(fields);
    }
    note(id, number, fields);
    return new StoredObject(id, deltaOf(id, all.numbers[wanted]).type(), 0, fields);
  }

  /** Remembers the fields that an object has after all commits below this number. */
  void note(long id, long number, Map<String, Value> fields) {
    forget(id);
    long weight = HeapWeights.of(fields);
    while (!known.isEmpty() && knownBytes + weight > MOST_KNOWN_BYTES) {
      forget(known.keySet().iterator().next());
    }
    known.put(id, new Known(number, fields, weight));
    knownBytes += weight;
  }

  private @Nullable Known forget(long id) {
    Known state = known.remove(id);
    knownBytes -= state == null ? 0 : state.weight();
    return state;
  }

  private ObjectDelta deltaOf(long id, long number) {
    return Objects.requireNonNull(commits.apply(number).deltas().get(id));
  }

  private static long bitOf(String field) {
    return 1L << Math.floorMod(field.hashCode(), Long.SIZE);
  }
}
