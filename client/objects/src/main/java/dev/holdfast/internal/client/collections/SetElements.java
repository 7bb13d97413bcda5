package dev.holdfast.internal.client.collections;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.instances.TreeUse;
import dev.holdfast.internal.client.mapping.codec.StandIn;
import dev.holdfast.internal.engine.tree.BTree;
import java.util.AbstractSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A tree's keys as a set, in the order of their {@link ElementPosition}s, and then its {@link
 * UnsavedElements}.
 */
public final class SetElements<E extends @Nullable Object> extends AbstractSet<E> {
  private final BTree<CollectionNode, Object> tree;
  private final CollectionNode root;

  public SetElements(CollectionNode root) {
    this.tree = new BTree<>(root, BTree.Entries.KEYS);
    this.root = root;
  }

  @Override
  public int size() {
    TreeUse use = TreeUse.of(root);
    if (use != null) {
      use.parts().useSize();
    }
    return waiting().size() + tree.size();
  }

  @Override
  public boolean contains(@Nullable Object element) {
    ElementPosition place = placeOrNull(element);
    return place != null && (waiting().contains(element) || find(element, place) >= 0);
  }

  @Override
  public boolean add(E element) {
    ElementPosition place = new ElementPosition(element);
    if (waiting().contains(element)) {
      return false;
    }
    if (!place.isStored()) {
      return changeWaiting().add(element);
    }
    int position = find(element, place);
    if (position < 0) {
      tree.insert(~position, element, null);
    }
    return position < 0;
  }

  @Override
  public boolean remove(@Nullable Object element) {
    ElementPosition place = placeOrNull(element);
    if (place == null) {
      return false;
    }
    if (waiting().contains(element)) {
      return changeWaiting().remove(element);
    }
    int position = find(element, place);
    if (position >= 0) {
      tree.remove(position);
    }
    return position >= 0;
  }

  @Override
  public void clear() {
    TreeUse use = TreeUse.of(root);
    if (use != null) {
      use.parts().useWhole();
    }
    if (!waiting().isEmpty()) {
      changeWaiting().clear();
    }
    tree.clear();
  }

  @Override
  public Iterator<E> iterator() {
    return new BothParts(waiting().iterator());
  }

  /** Searches the tree. The result has the form that {@link BTree#search} returns. */
  private int find(@Nullable Object element, ElementPosition place) {
    if (!place.isStored()) {
      return -1;
    }
    TreeUse use = TreeUse.of(root);
    if (use != null) {
      use.useKey(element);
    }
    return PositionProbe.find(tree, element, place);
  }

  private Set<@Nullable Object> waiting() {
    root.noteUse();
    return root.unsaved == null ? Collections.emptySet() : root.unsaved.waiting();
  }

  private Set<@Nullable Object> changeWaiting() {
    root.restamp();
    if (root.unsaved == null) {
      root.unsaved = new UnsavedElements(tree);
    }
    return waiting();
  }

  private static @Nullable ElementPosition placeOrNull(@Nullable Object element) {
    try {
      return new ElementPosition(element);
    } catch (MappingException neverAdded) {
      return null;
    }
  }

  private final class BothParts implements Iterator<E> {
    private final Iterator<@Nullable Object> unsaved;
    private final TreeCursor cursor = new TreeCursor(tree);
    private final @Nullable SeenStretch seen = SeenStretch.of(tree, null, null, 1);
    private int end = tree.size();
    private int next;
    private @Nullable Runnable removal;

    BothParts(Iterator<@Nullable Object> unsaved) {
      this.unsaved = unsaved;
    }

    @Override
    public boolean hasNext() {
      noteNext();
      return next < end || unsaved.hasNext();
    }

    @Override
    @SuppressWarnings({"unchecked", "NullAway"}) // only an E gets in
    public E next() {
      cursor.check();
      noteNext();
      boolean isInTree = next < end;
      Object element = isInTree ? cursor.at(next).key() : unsaved.next();
      next += isInTree ? 1 : 0;
      removal = isInTree ? this::removeFromTree : this::removeUnsaved;
      return (E) StandIn.shown(element);
    }

    @Override
    public void remove() {
      if (removal == null) {
        throw new IllegalStateException("remove() must follow next()");
      }
      cursor.change(removal);
      removal = null;
    }

    private void noteNext() {
      if (seen != null && next < end) {
        seen.reach(cursor, next);
      } else if (seen != null) {
        seen.reachEnd();
      }
    }

    private void removeFromTree() {
      tree.remove(next - 1);
      next--;
      end--;
    }

    private void removeUnsaved() {
      root.restamp();
      unsaved.remove();
    }
  }
}
