package dev.holdfast.internal.client.collections;

import dev.holdfast.ConflictException;
import dev.holdfast.Persistent;
import dev.holdfast.internal.client.instances.DeferredPeerObject;
import dev.holdfast.internal.client.instances.TreeNode;
import dev.holdfast.internal.client.mapping.codec.Deferring;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.Lazy;
import dev.holdfast.internal.client.mapping.codec.NodeEntries;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One stored node of a {@link Tree}. Its type name and fields are a stored format. A list that a
 * node has no use for is empty.
 *
 * <p>Entries leave a node only by a write to it, and it names its collection. So the nodes that a
 * commit wrote, made or unlinked are all that has to be read to tell what it did to a collection.
 */
@Persistent("holdfast.Node")
public final class CollectionNode implements TreeNode {
  /** The text and bytes beyond which a leaf is split, however few entries it has. */
  private static final int LEAF_BYTES = 256 << 10;

  @Lazy private final Object owner;

  /** The most entries of a leaf, or children of a branch. */
  private final int capacity;

  /** 0 for a leaf. */
  private int height;

  /** The entries in or below it. */
  private int size;

  /**
   * In a root, a number that is drawn anew for each insertion and removal. A count would repeat
   * itself after a rollback.
   */
  private int stamp;

  /** A leaf's keys, or the first key below each child. */
  @NodeEntries(NodeEntries.Side.KEYS)
  private final List<@Nullable Object> keys = new ArrayList<>();

  @Deferring
  @NodeEntries(NodeEntries.Side.VALUES)
  private final List<@Nullable Object> values = new ArrayList<>();

  private final List<CollectionNode> children = new ArrayList<>();

  /** The size of each child. */
  private final List<Integer> sizes = new ArrayList<>();

  /** Only in the root of a set, which stays in memory meanwhile because it is changed. */
  transient @Nullable UnsavedElements unsaved;

  /** The root of an empty tree. */
  public CollectionNode(Object owner, int capacity) {
    this.owner = owner;
    this.capacity = capacity;
  }

  @Override
  public void prepare(Encoder commit) {
    UnsavedElements waiting = unsaved;
    if (waiting != null) {
      atCommit(() -> waiting.place(commit));
    }
  }

  @Override
  public Object collection() {
    return owner;
  }

  @Override
  public void finish() {
    unsaved = null;
  }

  boolean isLeaf() {
    return height == 0;
  }

  int size() {
    return size;
  }

  /** Its own entries or children. */
  int width() {
    return isLeaf() ? size : sizes().size();
  }

  int stamp() {
    return stamp;
  }

  void restamp() {
    stamp += ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE);
  }

  /** Only to be read, and at once. */
  List<@Nullable Object> keys() {
    return untracked(keys);
  }

  /** As {@link #keys}. */
  List<Integer> sizes() {
    return untracked(sizes);
  }

  @Nullable Object value(int slot) {
    return DeferredPeerObject.resolve(untracked(values).get(slot));
  }

  CollectionNode child(int slot) {
    CollectionNode child = untracked(children).get(slot);
    if (child.size != sizes().get(slot) || child.height != height - 1) {
      throw new ConflictException(
          "someone else has changed this collection, and its parts in memory no longer fit"
              + " together; roll back, or use it inside read() or write()",
          null);
    }
    return child;
  }

  /** Loads all of it and marks it as changed, so that no change to it can fail halfway. */
  CollectionNode open() {
    List.of(owner, keys, values, children, sizes).forEach(Objects::requireNonNull);
    grow(0);
    return this;
  }

  void grow(int entries) {
    size += entries;
  }

  void growChild(int slot, int entries) {
    sizes.set(slot, sizes().get(slot) + entries);
    grow(entries);
  }

  void addKey(int slot, @Nullable Object key) {
    keys.add(slot, key);
  }

  void addValue(int slot, @Nullable Object value) {
    values.add(slot, value);
  }

  @Nullable Object setValue(int slot, @Nullable Object value) {
    Object old = value(slot);
    values.set(slot, value);
    return old;
  }

  /** Takes out an entry or a child, and leaves the size to the caller. */
  void drop(int slot) {
    for (List<?> list : List.of(keys, values, children, sizes)) {
      if (!untracked(list).isEmpty()) {
        list.remove(slot);
      }
    }
  }

  /** Notes the first key of a child, so that no branch keeps a key that was removed. */
  void noteFirstKey(int slot, CollectionNode child) {
    if (!child.keys().isEmpty() && keys().get(slot) != child.keys().get(0)) {
      keys.set(slot, child.keys().get(0));
    }
  }

  boolean isOverfull() {
    return width() > capacity || (width() > 1 && bytes() > LEAF_BYTES);
  }

  boolean isSparse() {
    return width() <= Math.max(capacity / 4, 1);
  }

  boolean fitsWith(CollectionNode other) {
    return width() + other.width() <= capacity && bytes() + other.bytes() <= LEAF_BYTES;
  }

  /** Moves what a child has from a place on into a new child after it. */
  void splitChild(int slot, CollectionNode child, int from) {
    CollectionNode right = child.sibling();
    child.moveTo(right, from);
    sizes.set(slot, child.size);
    link(slot + 1, right);
  }

  /** Moves all that the next child has into this one, and unlinks the next. */
  void mergeChildren(int slot) {
    CollectionNode left = child(slot).open();
    child(slot + 1).open().moveTo(left, 0);
    sizes.set(slot, left.size);
    drop(slot + 1);
  }

  /** Moves all that it has into a new, only child. So a root stays the root as its tree grows. */
  CollectionNode pushDown() {
    CollectionNode child = sibling();
    moveTo(child, 0);
    height++;
    size = child.size;
    link(0, child);
    return child;
  }

  /** Takes the place of its only child. */
  void pullUp() {
    CollectionNode child = child(0).open();
    clear();
    height = child.height;
    child.moveTo(this, 0);
  }

  void clear() {
    List.of(keys, values, children, sizes).forEach(List::clear);
    height = 0;
    size = 0;
  }

  private CollectionNode sibling() {
    CollectionNode sibling = new CollectionNode(owner, capacity);
    sibling.height = height;
    return sibling;
  }

  private void link(int slot, CollectionNode child) {
    children.add(slot, child);
    sizes.add(slot, child.size);
    if (!child.keys().isEmpty()) {
      keys.add(slot, child.keys().get(0));
    }
  }

  private void moveTo(CollectionNode other, int from) {
    int moved =
        isLeaf() ? size - from : sizes().stream().skip(from).mapToInt(Integer::intValue).sum();
    move(keys, other.keys, from);
    move(values, other.values, from);
    move(children, other.children, from);
    move(sizes, other.sizes, from);
    size -= moved;
    other.size += moved;
  }

  private long bytes() {
    return isLeaf() ? bytesOf(keys()) + bytesOf(untracked(values)) : 0;
  }

  private static long bytesOf(List<@Nullable Object> items) {
    long total = 0;
    for (Object item : items) {
      if (item instanceof String text) {
        total += text.length();
      } else if (item instanceof byte[] bytes) {
        total += bytes.length;
      }
    }
    return total;
  }

  private static <T extends @Nullable Object> void move(List<T> source, List<T> target, int from) {
    List<T> all = untracked(source);
    if (!all.isEmpty()) {
      target.addAll(all.subList(from, all.size()));
      for (int last = all.size() - 1; last >= from; last--) {
        source.remove(last);
      }
    }
  }

  /** Reading the field has sprung its trap, so the tracker would only cost time. */
  @SuppressWarnings("unchecked") // it is the same list
  private static <T extends @Nullable Object> List<T> untracked(List<T> field) {
    return (List<T>) TrackingProxy.untracked(field);
  }
}
