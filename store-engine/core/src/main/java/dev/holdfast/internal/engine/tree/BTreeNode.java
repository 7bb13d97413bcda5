package dev.holdfast.internal.engine.tree;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One node of a {@link BTree}. An implementation provides the node's fields, and the default
 * methods rearrange them. A list that a node has no use for is empty.
 *
 * @param <N> the implementing class
 * @param <E> the form of keys and values
 */
public interface BTreeNode<N extends BTreeNode<N, E>, E> {
  /** A leaf with more text and bytes than this is split, however few entries it has. */
  int LEAF_BYTES = 256 << 10;

  /** The most entries of a leaf, or children of a branch. */
  int capacity();

  /** A leaf has the height 0. */
  int height();

  /** The number of entries in or below the node. */
  int size();

  void setHeight(int height);

  void setSize(int size);

  /** A leaf's keys, or the first key below each child of a branch. */
  List<@Nullable E> keyList();

  List<@Nullable E> valueList();

  List<N> childList();

  /** The size of each child. */
  List<Integer> sizeList();

  /** Loads the whole node and marks it as changed, so that no change to it can fail halfway. */
  N open();

  /** An empty leaf of the same collection. */
  N newNode();

  /** Tells a root that its tree has gained or lost entries, so that iterators fail fast. */
  void restamp();

  /** The length of a key or value that is a text or a byte string, and otherwise 0. */
  int bytesOf(@Nullable E item);

  /** The failure for a child whose size or height differs from its parent's note of it. */
  RuntimeException mismatch();

  /** The failure for a change that the tree has no room for. */
  RuntimeException refusal(String message);

  /** Tells a root that its tree is being read. */
  default void noteUse() {}

  /** Returns a faster view of one of the node's lists. The caller must only read it, at once. */
  default <T extends @Nullable Object> List<T> forReading(List<T> list) {
    return list;
  }

  default List<@Nullable E> keys() {
    return forReading(keyList());
  }

  default List<Integer> sizes() {
    return forReading(sizeList());
  }

  default @Nullable E value(int slot) {
    return forReading(valueList()).get(slot);
  }

  default N child(int slot) {
    N child = forReading(childList()).get(slot);
    if (child.size() != sizes().get(slot) || child.height() != height() - 1) {
      throw mismatch();
    }
    return child;
  }

  default void grow(int entries) {
    setSize(size() + entries);
  }

  default N newSibling() {
    N sibling = newNode();
    sibling.setHeight(height());
    return sibling;
  }

  default boolean isLeaf() {
    return height() == 0;
  }

  /** The number of the node's own entries or children. */
  default int width() {
    return isLeaf() ? size() : sizes().size();
  }

  default void growChild(int slot, int entries) {
    sizeList().set(slot, sizes().get(slot) + entries);
    grow(entries);
  }

  default void addKey(int slot, @Nullable E key) {
    keyList().add(slot, key);
  }

  default void addValue(int slot, @Nullable E value) {
    valueList().add(slot, value);
  }

  default @Nullable E setValue(int slot, @Nullable E value) {
    E old = value(slot);
    valueList().set(slot, value);
    return old;
  }

  /** Removes an entry or a child. The caller must adjust the size. */
  default void drop(int slot) {
    for (List<?> list : List.of(keyList(), valueList(), childList(), sizeList())) {
      if (!forReading(list).isEmpty()) {
        list.remove(slot);
      }
    }
  }

  /** Notes the first key of a child, so that no branch keeps a key that was removed. */
  default void noteFirstKey(int slot, N child) {
    if (!child.keys().isEmpty() && keys().get(slot) != child.keys().get(0)) {
      keyList().set(slot, child.keys().get(0));
    }
  }

  default boolean isOverfull() {
    return width() > capacity() || (width() > 1 && bytes() > LEAF_BYTES);
  }

  default boolean isSparse() {
    return width() <= Math.max(capacity() / 4, 1);
  }

  default boolean fitsWith(N other) {
    return width() + other.width() <= capacity() && bytes() + other.bytes() <= LEAF_BYTES;
  }

  /** Moves a child's contents from a slot on into a new child after it. */
  default void splitChild(int slot, N child, int from) {
    N right = child.newSibling();
    child.moveTo(right, from);
    sizeList().set(slot, child.size());
    link(slot + 1, right);
  }

  /** Moves the next child's contents into the child at this slot, and unlinks the next child. */
  default void mergeChildren(int slot) {
    N left = child(slot).open();
    child(slot + 1).open().moveTo(left, 0);
    sizeList().set(slot, left.size());
    drop(slot + 1);
  }

  /** Moves the contents into a new, only child, so that the root stays as the tree grows. */
  default N pushDown() {
    N child = newSibling();
    moveTo(child, 0);
    setHeight(height() + 1);
    setSize(child.size());
    link(0, child);
    return child;
  }

  /** Takes over the contents of the node's only child. */
  default void pullUp() {
    N child = child(0).open();
    clear();
    setHeight(child.height());
    child.moveTo(this, 0);
  }

  default void clear() {
    List.of(keyList(), valueList(), childList(), sizeList()).forEach(List::clear);
    setHeight(0);
    setSize(0);
  }

  private void link(int slot, N child) {
    childList().add(slot, child);
    sizeList().add(slot, child.size());
    if (!child.keys().isEmpty()) {
      keyList().add(slot, child.keys().get(0));
    }
  }

  /** Moves the entries or children from a slot on to the end of another node. */
  default void moveTo(BTreeNode<N, E> other, int from) {
    int moved =
        isLeaf() ? size() - from : sizes().stream().skip(from).mapToInt(Integer::intValue).sum();
    move(keyList(), other.keyList(), from);
    move(valueList(), other.valueList(), from);
    move(childList(), other.childList(), from);
    move(sizeList(), other.sizeList(), from);
    grow(-moved);
    other.grow(moved);
  }

  /** The size of the texts and byte strings in a leaf, or 0 for a branch. */
  default long bytes() {
    return isLeaf() ? totalBytes(keys()) + totalBytes(forReading(valueList())) : 0;
  }

  private <T extends @Nullable Object> void move(List<T> source, List<T> target, int from) {
    List<T> all = forReading(source);
    if (!all.isEmpty()) {
      target.addAll(all.subList(from, all.size()));
      for (int last = all.size() - 1; last >= from; last--) {
        source.remove(last);
      }
    }
  }

  private long totalBytes(List<@Nullable E> items) {
    long total = 0;
    for (E item : items) {
      total += bytesOf(item);
    }
    return total;
  }
}
