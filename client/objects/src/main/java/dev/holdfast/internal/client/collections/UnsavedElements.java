package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The elements of a set that hold objects without an id. They wait outside the tree until a commit
 * tells in which order those will get their ids, which are above all others.
 */
final class UnsavedElements {
  private final BTree<CollectionNode, Object> tree;
  private final Set<@Nullable Object> elements = new LinkedHashSet<>();

  /** Where the last attempt to commit put them, one after the other. */
  private final Deque<Integer> placed = new ArrayDeque<>();

  UnsavedElements(BTree<CollectionNode, Object> tree) {
    this.tree = tree;
  }

  /** Not a copy. If they are in the tree, their commit has failed, and they come out again. */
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
      // Two that wait may differ only in whose instance of an object they hold.
      if (position < 0) {
        tree.insert(~position, element, null);
        placed.push(~position);
      }
    }
  }
}
