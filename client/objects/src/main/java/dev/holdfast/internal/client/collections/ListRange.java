package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.engine.tree.BTree;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A tree's values as a list: all of them, or a sublist. */
public final class ListRange<E extends @Nullable Object> extends AbstractList<E> {
  private final BTree<CollectionNode, Object> tree;
  private final @Nullable ListRange<E> parent;
  private final int offset;
  private final TreeCursor cursor;
  private int size;

  /** Views the whole tree. Like any sublist, the view fails after a change made elsewhere. */
  public ListRange(CollectionNode root) {
    this(new BTree<>(root, BTree.Entries.VALUES), null, 0, root.size());
  }

  /** Empties the whole list at once, without reading its entries. */
  public void clearTree() {
    tree.clear();
  }

  private ListRange(
      BTree<CollectionNode, Object> tree, @Nullable ListRange<E> parent, int offset, int size) {
    this.tree = tree;
    this.parent = parent;
    this.offset = offset;
    this.size = size;
    this.cursor = new TreeCursor(tree);
  }

  @Override
  public int size() {
    cursor.check();
    return size;
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // only an E gets in
  public E get(int index) {
    return (E) cursor.at(offset + Objects.checkIndex(index, size())).value();
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // only an E gets in
  public E set(int index, E element) {
    return (E) tree.set(offset + Objects.checkIndex(index, size()), element);
  }

  @Override
  public void add(int index, E element) {
    int position = offset + Objects.checkIndex(index, size() + 1);
    change(1, () -> tree.insert(position, null, element));
  }

  @Override
  public boolean addAll(Collection<? extends E> elements) {
    return addAll(size(), elements);
  }

  @Override
  public boolean addAll(int index, Collection<? extends E> elements) {
    // Copy the elements, since they may be a view of this list.
    return super.addAll(index, new ArrayList<>(elements));
  }

  @Override
  public E remove(int index) {
    E old = get(index);
    change(-1, () -> tree.remove(offset + index));
    return old;
  }

  @Override
  public List<E> subList(int from, int to) {
    if (from > to) {
      throw new IllegalArgumentException("a sublist cannot go from " + from + " back to " + to);
    }
    Objects.checkFromToIndex(from, to, size());
    return new ListRange<>(tree, this, offset + from, to - from);
  }

  private void change(int growth, Runnable change) {
    cursor.change(parent == null ? change : () -> parent.change(growth, change));
    size += growth;
    modCount++;
  }
}
