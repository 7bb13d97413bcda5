package dev.holdfast.internal.client.tracking;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Where the containers nested in a field's value were when it was last in step with the store. The
 * program may keep any of them, so they are put back in their places when the value is loaded anew.
 * It refers to them weakly. Immutable.
 */
public final class Layout {
  private static final int TOP = -1;
  private static final Layout FLAT = new Layout(List.of(), true);

  /** How a value that is loaded anew relates to the one that had this layout. */
  public enum Reload {
    /** The store has the same, and what the program changed is to stay. */
    KEEP_CHANGES,
    /** The store has the same, and what the program changed is taken back. */
    UNDO,
    /** The store has something else, so an index in a list may stand for another element now. */
    UPDATE
  }

  /**
   * @param step a key or an index in the parent
   * @param inList whether the way to it leads through a list
   */
  private record Place(
      int parent, @Nullable Object step, boolean inList, WeakReference<Object> part) {}

  /** Parents come before their children. */
  private final List<Place> places;

  private final boolean complete;

  private Layout(List<Place> places, boolean complete) {
    this.places = places;
    this.complete = complete;
  }

  /**
   * @param nested how many parts that can change a codec met inside the value
   */
  static Layout of(Object value, int nested) {
    if (nested == 0) {
      return FLAT;
    }
    List<Place> places = new ArrayList<>();
    addChildren(value, TOP, places);
    for (int i = 0; i < places.size(); i++) {
      addChildren(Objects.requireNonNull(places.get(i).part().get()), i, places);
    }
    return new Layout(places, places.size() >= nested);
  }

  /** Whether every nested part has a place here. One inside a record or a set has none. */
  public boolean isComplete() {
    return complete;
  }

  /** The nested containers that the JVM has not collected. */
  public List<Object> liveParts() {
    return places.isEmpty()
        ? List.of()
        : places.stream().map(place -> place.part().get()).filter(Objects::nonNull).toList();
  }

  /**
   * Puts the containers that still exist into a newly loaded value, and notes them as its parts.
   *
   * @return those that were put in, by identity
   */
  public Set<Object> graft(Object fresh, Reload reload, Containers parts) {
    @Nullable Object[] counterparts = counterpartsIn(fresh);
    Set<Object> grafted = Collections.newSetFromMap(new IdentityHashMap<>());
    for (int i = counterparts.length - 1; i >= 0; i--) {
      Place place = places.get(i);
      Object kept = place.part().get();
      Object counterpart = counterparts[i];
      boolean mayHaveMoved = reload == Reload.UPDATE && place.inList();
      if (kept == null || counterpart == null || mayHaveMoved || grafted.contains(kept)) {
        continue;
      }
      if (reload == Reload.KEEP_CHANGES
          || Parts.copy(Tracker.untracked(counterpart), Tracker.untracked(kept))) {
        Parts.set(Objects.requireNonNull(parentOf(place, fresh, counterparts)), place.step(), kept);
        parts.replace(counterpart, kept);
        grafted.add(kept);
      }
    }
    return grafted;
  }

  /** What a newly loaded value has in each place. */
  private @Nullable Object[] counterpartsIn(Object fresh) {
    @Nullable Object[] counterparts = new Object[places.size()];
    for (int i = 0; i < counterparts.length; i++) {
      Object parent = parentOf(places.get(i), fresh, counterparts);
      counterparts[i] = parent == null ? null : Parts.get(parent, places.get(i).step());
    }
    return counterparts;
  }

  private static @Nullable Object parentOf(
      Place place, Object top, @Nullable Object[] counterparts) {
    Object parent = place.parent() == TOP ? top : counterparts[place.parent()];
    return parent != null && isContainer(parent) ? Tracker.untracked(parent) : null;
  }

  private static void addChildren(Object part, int index, List<Place> places) {
    if (!isContainer(part)) {
      return;
    }
    Object parent = Tracker.untracked(part);
    boolean inList = parent instanceof List<?> || (index != TOP && places.get(index).inList());
    BiConsumer<@Nullable Object, @Nullable Object> add =
        (step, child) -> {
          if (child != null && isContainer(child)) {
            places.add(new Place(index, step, inList, new WeakReference<>(child)));
          }
        };
    if (parent instanceof Map<?, ?> map) {
      map.forEach(add);
    } else {
      int position = 0;
      for (Object child : Parts.asList(parent)) {
        add.accept(position++, child);
      }
    }
  }

  private static boolean isContainer(Object part) {
    return Parts.isContainer(Tracker.untracked(part));
  }
}
