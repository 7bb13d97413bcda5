package dev.holdfast.internal.client.collections;

import dev.holdfast.HoldfastException;
import org.jspecify.annotations.Nullable;

/**
 * Leads one search to the start of a place. Each key that a search meets lies between the last ones
 * on either side, so it notices at no cost when the elements are no longer in order.
 */
final class PlaceProbe implements Tree.Probe {
  private final Place sought;
  private @Nullable Place below;
  private @Nullable Place above;

  private PlaceProbe(Place sought) {
    this.sought = sought;
  }

  /** The position of the first element that is not before a place. */
  static int start(Tree tree, Place place) {
    return ~tree.search(new PlaceProbe(place));
  }

  @Override
  public int compareTo(@Nullable Object key) {
    Place met = new Place(key);
    if ((below != null && met.compare(below) < 0) || (above != null && met.compare(above) > 0)) {
      throw disorder();
    }
    if (sought.compare(met) > 0) {
      below = met;
      return 1;
    }
    above = met;
    return -1;
  }

  private static HoldfastException disorder() {
    return new HoldfastException(
        "the elements of this PersistentSet are out of order: one was changed in place, their"
            + " record lost a component, or their ids were shuffled in a graph file; replace it"
            + " with new PersistentSet<>(set)");
  }
}
