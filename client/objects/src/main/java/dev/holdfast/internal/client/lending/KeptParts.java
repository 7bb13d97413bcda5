package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.codec.Encoder;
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
  /** How the stored value relates to the one that the parts are from. */
  public enum Reload {
    /** The store has the same, and what the program changed is to stay. */
    KEEP_CHANGES,
    /** The store has the same, and what the program changed is taken back. */
    UNDO,
    /** The store has something else, so an index in a list may stand for another element now. */
    UPDATE
  }

  private record Kept(Object value, @Nullable LentPart row) {}

  private record Position(long place, long factor, boolean isFixed, @Nullable Position outer) {}

  private final Reload reload;
  private final Encoder references;

  /** Several have one place where a set has elements with one stored form. */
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

  /** The kept part that is to stand for a newly decoded one, with its content in order, or null. */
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
    if (InPlaceCopy.isContainer(target)) {
      return target == fresh || InPlaceCopy.container(fresh, target);
    }
    LentPart row = kept.row();
    if (row == null || target.getClass() != fresh.getClass()) {
      return false;
    }
    long wanted = row.digestOf(fresh, references);
    // Programs take a converted value for a value: what someone else stores is another one.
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
