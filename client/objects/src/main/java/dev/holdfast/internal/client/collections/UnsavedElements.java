package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The elements of a set that hold objects without an id. The elements wait outside the tree until a
 * commit fixes the order of the new ids, which are above all other ids.
 */
final class UnsavedElements {
  private final BTree<CollectionNode, Object> tree;
  private final Set<@Nullable Object> elements = new LinkedHashSet<>();

  /** The positions at which the last attempt to commit inserted the elements, latest first. */
  private final Deque<Integer> placed = new ArrayDeque<>();

  UnsavedElements(BTree<CollectionNode, Object> tree) {
    this.tree = tree;
  }

  /** Returns the elements, not a copy. First takes them out of the tree if a commit has failed. */
  Set<@Nullable Object> waiting() {
    while (!placed.isEmpty()) {
      tree.remove(placed.element());
      placed.pop();
    }
    return elements;
  }

  void place(Encoder commit) {
    for (Object element : waiting()) {
      ElementPosition place = new ElementPosition(element);
      place.objects().forEach(commit::reference);
      int position = PositionProbe.find(tree, element, place);
      // Two waiting elements may differ only in which workspace's instance of an object they hold.
      if (position < 0) {
        tree.insert(~position, element, null);
        placed.push(~position);
      }
    }
  }
}
