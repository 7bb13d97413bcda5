package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The changes of one transaction. Keeps the changed instances alive. Not thread-safe. */
public final class PendingChanges {
  private final List<Enhanced> objects = new ArrayList<>();
  private final Map<String, @Nullable Object> roots = new LinkedHashMap<>();
  private final Map<Long, Long> increments = new LinkedHashMap<>();
  private final IdentityHashMap<Enhanced, Boolean> pins = new IdentityHashMap<>();
  private final Map<Long, MemberEdits> members = new LinkedHashMap<>();
  private boolean merges = true;
  private @Nullable String note;
  private @Nullable WriteObserver observer;

  /** The edits of stored indexed sets, by the id of the set. Not a copy. */
  public Map<Long, MemberEdits> members() {
    return members;
  }

  /** Null until a query meets changes, and again once the transaction ends or tries to commit. */
  public @Nullable WriteObserver observer() {
    return observer;
  }

  public void observe(@Nullable WriteObserver next) {
    observer = next;
  }

  /** The edits name their objects by id, so no instance holds those. */
  void forEachHeld(LongConsumer visitor) {
    members.forEach(
        (set, edits) -> {
          visitor.accept(set);
          edits.added().forEach(visitor);
          edits.removed().forEach(visitor);
        });
  }

  /** The objects to pin (true) or unpin (false). Not a copy. */
  public IdentityHashMap<Enhanced, Boolean> pins() {
    return pins;
  }

  public void forbidMerging() {
    merges = false;
  }

  public void note(String text) {
    note = text;
  }

  public @Nullable String note() {
    return note;
  }

  public boolean merges() {
    return merges;
  }

  /** The objects that were written to. Not a copy. */
  public List<Enhanced> objects() {
    return objects;
  }

  /** The new values of roots, where null removes a root. Not a copy. */
  public Map<String, @Nullable Object> roots() {
    return roots;
  }

  /** The amounts to add to counters, by object id. Not a copy. */
  public Map<Long, Long> increments() {
    return increments;
  }

  public boolean isEmpty() {
    return objects.isEmpty()
        && roots.isEmpty()
        && increments.isEmpty()
        && pins.isEmpty()
        && members.isEmpty();
  }

  public void clear() {
    objects.clear();
    roots.clear();
    increments.clear();
    pins.clear();
    members.clear();
    observer = null;
    merges = true;
    note = null;
  }
}
