package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.instances.TreeUse;
import dev.holdfast.internal.client.mapping.codec.StandIn;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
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
    TreeUse use = use();
    if (use != null) {
      use.parts().useWhole();
    }
    tree.clear();
    if (use != null) {
      use.edits().cleared(size);
    }
  }

  /** Returns the size of the whole list to the program, which then depends on it. */
  public int usedSize() {
    TreeUse use = use();
    if (use != null) {
      use.parts().useSize();
    }
    return size();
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
    usePosition(index);
    Object entry = cursor.at(offset + Objects.checkIndex(index, size())).value();
    // The program has a sublist as it is, but the whole list only through a PersistentList.
    return (E) (parent == null ? entry : StandIn.shown(entry));
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // only an E gets in
  public E set(int index, E element) {
    TreeUse use = usePosition(index);
    E old = (E) tree.set(offset + Objects.checkIndex(index, size()), element);
    if (use != null) {
      use.edits().replaced(offset + index, old, element);
    }
    return old;
  }

  @Override
  public boolean add(E element) {
    if (parent == null) {
      insert(size(), element);
    } else {
      add(size(), element);
    }
    return true;
  }

  @Override
  public void add(int index, E element) {
    usePosition(index);
    insert(index, element);
  }

  @Override
  public boolean addAll(Collection<? extends E> elements) {
    if (parent != null) {
      return addAll(size(), elements);
    }
    List<E> copy = new ArrayList<>(elements);
    copy.forEach(this::add);
    return !copy.isEmpty();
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
    TreeUse use = use();
    if (use != null) {
      use.edits().removed(offset + index, old);
    }
    return old;
  }

  @Override
  public List<E> subList(int from, int to) {
    if (from > to) {
      throw new IllegalArgumentException("a sublist cannot go from " + from + " back to " + to);
    }
    if (to > 0) {
      usePosition(to - 1);
    }
    Objects.checkFromToIndex(from, to, size());
    return new ListRange<>(tree, this, offset + from, to - from);
  }

  @Override
  public void sort(@Nullable Comparator<? super E> order) {
    TreeUse use = use();
    if (use != null) {
      use.parts().useWhole();
      use.edits().giveUp();
    }
    super.sort(order);
  }

  @Override
  public Iterator<E> iterator() {
    return use() == null ? super.iterator() : listIterator(0);
  }

  @Override
  public ListIterator<E> listIterator(int index) {
    ListIterator<E> elements = super.listIterator(index);
    if (parent == null && index > 0 && index == size) {
      // A walk back from the end depends on where the end is.
      usePosition(index);
    }
    // A sublist has the same size whatever others have done.
    return parent != null || use() == null
        ? elements
        : new NotingListIterator<>(elements, this::usePosition);
  }

  private void insert(int index, E element) {
    int position = offset + Objects.checkIndex(index, size() + 1);
    TreeUse use = use();
    change(1, () -> tree.insert(position, null, element));
    if (use != null) {
      use.edits().inserted(position, 1);
    }
  }

  private @Nullable TreeUse usePosition(int index) {
    TreeUse use = use();
    if (use != null) {
      use.parts().usePosition(offset + index, tree.size(), use.edits());
    }
    return use;
  }

  private @Nullable TreeUse use() {
    return TreeUse.of(tree.root());
  }

  private void change(int growth, Runnable change) {
    cursor.change(parent == null ? change : () -> parent.change(growth, change));
    size += growth;
    modCount++;
  }
}
