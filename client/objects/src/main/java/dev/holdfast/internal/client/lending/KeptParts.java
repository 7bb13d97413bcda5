package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.GuardedContainer;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The parts that the program may have kept of a field's value, while that field is decoded anew.
 * Each takes the place of its newly decoded counterpart, so that a later change to it is stored.
 * Not thread-safe.
 */
public final class KeptParts {
  /** How the stored value relates to the value that the kept parts come from. */
  public enum Reload {
    /** The stored value is the same, and the program's changes stay. */
    KEEP_CHANGES,
    /** The stored value is the same, and the program's changes are taken back. */
    UNDO,
    /** The stored value differs, so an index in a list may now stand for another element. */
    UPDATE
  }

  private record Kept(Object value, @Nullable LentPart row) {}

  private record Position(long place, long factor, boolean isFixed, @Nullable Position outer) {}

  private final Reload reload;
  private final Encoder references;

  /** Several parts share a place if a set has elements with the same stored form. */
  private final Map<Long, Deque<Kept>> byPlace = new HashMap<>();

  private final Set<Object> refilled = Collections.newSetFromMap(new IdentityHashMap<>(2));
  private Position position = new Position(PartPositions.TOP, 1, true, null);

  KeptParts(Reload reload, Encoder references) {
    this.reload = reload;
    this.references = references;
  }

  void add(long place, Object value, @Nullable LentPart row) {
    byPlace.computeIfAbsent(place, unused -> new ArrayDeque<>(1)).add(new Kept(value, row));
  }

  public void enter(int index, boolean isFixed) {
    step(PartPositions.step(index), isFixed);
  }

  public void enter(Value key, boolean isUnderKey) {
    step(PartPositions.step(key, isUnderKey), true);
  }

  public void leave() {
    position = Objects.requireNonNull(position.outer());
  }

  /** Returns the kept part that replaces a newly decoded part, refilled if needed, or null. */
  public @Nullable Object inPlaceOf(Object fresh) {
    Deque<Kept> here = byPlace.get(position.place());
    Kept kept = here == null ? null : here.poll();
    if (kept == null) {
      return null;
    }
    if (reload == Reload.KEEP_CHANGES) {
      return kept.value();
    }
    if (reload == Reload.UPDATE && !(position.isFixed() && refilled.add(kept.value()))) {
      return null;
    }
    return refill(kept, fresh) ? kept.value() : null;
  }

  private boolean refill(Kept kept, Object fresh) {
    Object target = TrackingProxy.untracked(kept.value());
    Object guarded = GuardedContainer.contentOf(target);
    if (guarded != target) {
      return InPlaceCopy.container(GuardedContainer.contentOf(fresh), guarded);
    }
    if (InPlaceCopy.isContainer(target)) {
      return target == fresh || InPlaceCopy.container(fresh, target);
    }
    LentPart row = kept.row();
    if (row == null || target.getClass() != fresh.getClass()) {
      return false;
    }
    long wanted = row.digestOf(fresh, references);
    // Programs treat a converted value as a plain value, so an update must not change it in place.
    if (reload == Reload.UNDO && row.digestOf(target, references) != wanted) {
      InPlaceCopy.converted(fresh, target);
    }
    return row.digestOf(target, references) == wanted;
  }

  private void step(long step, boolean isFixed) {
    position =
        new Position(
            position.place() + position.factor() * step,
            position.factor() * PartPositions.FACTOR,
            position.isFixed() && isFixed,
            position);
  }
}
