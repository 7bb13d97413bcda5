package dev.holdfast.internal.client.collections;

import dev.holdfast.MappingException;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Iterates over a range of a tree's positions, in either direction. */
final class TreeIterator<T extends @Nullable Object> implements Iterator<T> {
  private final BTree<CollectionNode, Object> tree;
  private final TreeCursor cursor;
  private final int step;
  private final Function<BTree.Slot<CollectionNode, Object>, T> reader;
  private final @Nullable SeenStretch seen;
  private int next;
  private int remaining;
  private boolean canRemove;

  /** The step is 1 to ascend, and -1 to descend. */
  TreeIterator(
      BTree<CollectionNode, Object> tree,
      int from,
      int to,
      int step,
      Function<BTree.Slot<CollectionNode, Object>, T> reader,
      @Nullable SeenStretch seen) {
    this.tree = tree;
    this.seen = seen;
    this.cursor = new TreeCursor(tree);
    this.step = step;
    this.reader = reader;
    this.next = step > 0 ? from : to - 1;
    this.remaining = to - from;
  }

  @Override
  public boolean hasNext() {
    if (seen != null && remaining > 0) {
      seen.reach(cursor, next);
    } else if (seen != null) {
      seen.reachEnd();
    }
    return remaining > 0;
  }

  @Override
  public T next() {
    cursor.check();
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    BTree.Slot<CollectionNode, Object> slot = cursor.at(next);
    T item;
    try {
      item = reader.apply(slot);
    } catch (MappingException unknown) {
      // The caller can go on with the other entries.
      advance();
      throw unknown;
    }
    advance();
    return item;
  }

  private void advance() {
    next += step;
    remaining--;
    canRemove = true;
  }

  @Override
  public void remove() {
    if (!canRemove) {
      throw new IllegalStateException("remove() must follow next()");
    }
    cursor.change(() -> tree.remove(next - step));
    next -= Math.max(step, 0);
    canRemove = false;
  }
}
