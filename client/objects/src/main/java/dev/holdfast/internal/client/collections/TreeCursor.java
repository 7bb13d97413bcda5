package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.ConcurrentModificationException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a tree's entries by position, and remembers only the last leaf. Fails fast when the tree
 * gains or loses an entry other than through this cursor.
 */
final class TreeCursor {
  private final BTree<CollectionNode, Object> tree;
  private int stamp;
  private @Nullable CollectionNode leaf;
  private int leafStart;

  TreeCursor(BTree<CollectionNode, Object> tree) {
    this.tree = tree;
    this.stamp = tree.root().stamp();
  }

  BTree.Slot<CollectionNode, Object> at(int position) {
    check();
    // A larger value can split the leaf, but the leaf's start stays where it is.
    if (leaf != null
        && leaf.isLeaf()
        && position >= leafStart
        && position - leafStart < leaf.size()) {
      return new BTree.Slot<>(leaf, position - leafStart);
    }
    BTree.Slot<CollectionNode, Object> slot = tree.at(position);
    // A rollback drops a new leaf of a stored tree, and may leave the stamp as it is.
    boolean lasts = ObjectState.isStored(slot.node()) || !ObjectState.isStored(tree.root());
    leaf = lasts ? slot.node() : null;
    leafStart = position - slot.index();
    return slot;
  }

  void check() {
    tree.root().noteUse();
    if (stamp != tree.root().stamp()) {
      throw new ConcurrentModificationException(
          "this collection has gained or lost entries since the iteration began");
    }
  }

  /** Makes a change that does not end the iteration. */
  void change(Runnable change) {
    check();
    change.run();
    stamp = tree.root().stamp();
    leaf = null;
  }
}
