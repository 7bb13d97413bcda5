package dev.holdfast.internal.client.collections;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Guides one search to the first element at an {@link ElementPosition}. Each key that a search
 * meets must lie between the last keys on either side, so disorder is noticed at no extra cost.
 */
final class PositionProbe implements BTree.Probe<Object> {
  /** The elements of a set's tree, as Java values. */
  interface Elements {
    int size();

    /** See {@link BTree#search}. */
    int search(BTree.Probe<Object> probe);

    @Nullable Object at(int position);

    /** Whether a record was loaded with stored components that its class lacks. */
    boolean hasUnknownComponents(Record value);
  }

  /** The elements of a tree in a workspace. */
  private record InWorkspace(BTree<CollectionNode, Object> tree, TreeCursor cursor)
      implements Elements {
    @Override
    public int size() {
      return tree.size();
    }

    @Override
    public int search(BTree.Probe<Object> probe) {
      return tree.search(probe);
    }

    @Override
    public @Nullable Object at(int position) {
      return cursor.at(position).key();
    }

    @Override
    public boolean hasUnknownComponents(Record value) {
      ObjectState root = ObjectState.of(tree.root());
      return root != null && root.space().mapping().hasUnknownComponents(value);
    }
  }

  private final Elements elements;
  private final ElementPosition sought;
  private @Nullable ElementPosition below;
  private @Nullable ElementPosition above;

  private PositionProbe(Elements elements, ElementPosition sought) {
    this.elements = elements;
    this.sought = sought;
  }

  /** Searches for an element. The result has the form that {@link BTree#search} returns. */
  static int find(
      BTree<CollectionNode, Object> tree, @Nullable Object element, ElementPosition place) {
    return find(new InWorkspace(tree, new TreeCursor(tree)), element, place);
  }

  static int find(Elements elements, @Nullable Object element, ElementPosition place) {
    PositionProbe probe = new PositionProbe(elements, place);
    probe.requireWhole(place);
    int position = ~elements.search(probe);
    for (; position < elements.size(); position++) {
      Object other = elements.at(position);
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
    ElementPosition keyPlace = requireWhole(new ElementPosition(key));
    if ((below != null && keyPlace.compare(below) < 0)
        || (above != null && keyPlace.compare(above) > 0)) {
      throw disorder();
    }
    if (sought.compare(keyPlace) > 0) {
      below = keyPlace;
      return 1;
    }
    above = keyPlace;
    return -1;
  }

  /** Refuses records with unknown components, which give an element another place. */
  private ElementPosition requireWhole(ElementPosition place) {
    for (Record record : place.records()) {
      if (elements.hasUnknownComponents(record)) {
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
