package dev.holdfast.internal.client.collections;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.instances.ObjectState;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Leads one search to the start of a place. Each key that a search meets lies between the last ones
 * on either side, so it notices at no cost when the elements are no longer in order.
 */
final class PositionProbe implements Tree.Probe {
  private final @Nullable ObjectState root;
  private final ElementPosition sought;
  private @Nullable ElementPosition below;
  private @Nullable ElementPosition above;

  private PositionProbe(Tree tree, ElementPosition sought) {
    this.root = ObjectState.of(tree.root());
    this.sought = sought;
  }

  /** As {@link Tree#search}, for an element and its place. */
  static int find(Tree tree, @Nullable Object element, ElementPosition place) {
    PositionProbe probe = new PositionProbe(tree, place);
    probe.requireWhole(place);
    TreeCursor cursor = new TreeCursor(tree);
    int position = ~tree.search(probe);
    for (; position < tree.size(); position++) {
      Object other = cursor.at(position).key();
      if (place.compare(probe.requireWhole(new ElementPosition(other))) != 0) {
        break;
      }
      if (Objects.equals(element, other)
          || (!place.objects().isEmpty()
              && Objects.equals(ElementKeys.of(element), ElementKeys.of(other)))) {
        return position;
      }
    }
    return ~position;
  }

  @Override
  public int compareTo(@Nullable Object key) {
    ElementPosition met = requireWhole(new ElementPosition(key));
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

  /** A program that knows more of a record's components gives it another place. */
  private ElementPosition requireWhole(ElementPosition place) {
    for (Record record : place.records()) {
      if (root != null && root.hasUnknownComponents(record)) {
        throw new MappingException(
            "this PersistentSet cannot be searched or added to: a stored "
                + record.getClass().getName()
                + " has components that the class lacks, and they decide its place; use the"
                + " program that has them, or fill a new set with newly constructed records",
            null);
      }
    }
    return place;
  }

  private static HoldfastException disorder() {
    return new HoldfastException(
        "the elements of this PersistentSet are out of order: one was changed in place,"
            + " or their ids were shuffled in a graph file; replace it"
            + " with new PersistentSet<>(set)");
  }
}
