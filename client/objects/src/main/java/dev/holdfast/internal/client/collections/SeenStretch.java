package dev.holdfast.internal.client.collections;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.instances.TreeUse;
import dev.holdfast.internal.client.instances.TreeUse.Limit;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.ConcurrentModificationException;
import org.jspecify.annotations.Nullable;

/** The stretch of a map or set that one iterator has shown to a write on a replica. */
final class SeenStretch {
  private final BTree<CollectionNode, Object> tree;
  private final @Nullable Limit low;
  private final @Nullable Limit high;
  private final int step;

  /** The use that has the stretch. An iterator may outlive its transaction. */
  private @Nullable TreeUse use;

  private TreeUse.@Nullable Stretch stretch;

  private SeenStretch(
      BTree<CollectionNode, Object> tree, @Nullable Limit low, @Nullable Limit high, int step) {
    this.tree = tree;
    this.low = low;
    this.high = high;
    this.step = step;
  }

  /** Returns null if the use of the tree is not noted. The step is 1 to ascend, or else -1. */
  static @Nullable SeenStretch of(
      BTree<CollectionNode, Object> tree, @Nullable Limit low, @Nullable Limit high, int step) {
    return TreeUse.of(tree.root()) == null ? null : new SeenStretch(tree, low, high, step);
  }

  /** Notes that the program has learnt of the entry at a position. */
  void reach(TreeCursor cursor, int position) {
    try {
      extendTo(new Limit(cursor.at(position).key(), true));
    } catch (HoldfastException | ConcurrentModificationException toldByNext) {
      reachEnd();
    }
  }

  /** Notes that the program has learnt that no entry follows. */
  void reachEnd() {
    extendTo(step > 0 ? high : low);
  }

  private void extendTo(@Nullable Limit end) {
    TreeUse current = TreeUse.of(tree.root());
    if (current != use) {
      use = current;
      stretch = current == null ? null : current.useStretch(low, high);
    }
    if (stretch != null) {
      stretch.span(step > 0 ? low : end, step > 0 ? end : high);
    }
  }
}
