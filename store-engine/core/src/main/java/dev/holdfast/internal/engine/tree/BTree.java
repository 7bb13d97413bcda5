package dev.holdfast.internal.engine.tree;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A B-tree whose branches count their entries, so that it finds a position as fast as a key. It has
 * no order of its own: callers say where an entry goes. The Java client runs it on persistent
 * objects, and merges run it on plain records ({@link RecordTree}).
 *
 * <p>Each change first loads all that it needs, so a failed fetch leaves the entries as they were.
 */
public record BTree<N extends BTreeNode<N, E>, E>(N root, BTree.Entries entries) {

  /** The parts of an entry: a set has keys, a list has values, and a map has both. */
  public enum Entries {
    KEYS,
    VALUES,
    BOTH
  }

  /** Says, as a comparator does, where the sought entry lies relative to a key. */
  @FunctionalInterface
  public interface Probe<E> {
    int compareTo(@Nullable E key);
  }

  /** A child of a branch, or an entry of a leaf. */
  public record Slot<N extends BTreeNode<N, E>, E>(N node, int index) {
    public @Nullable E key() {
      return node.keys().get(index);
    }

    public @Nullable E value() {
      return node.value(index);
    }
  }

  public int size() {
    root.noteUse();
    return root.size();
  }

  public @Nullable E value(int position) {
    return at(position).value();
  }

  /** Replaces a value. As a rule that writes the leaf alone. */
  public @Nullable E set(int position, @Nullable E value) {
    List<Slot<N, E>> path = path(Objects.checkIndex(position, size()));
    Slot<N, E> entry = path.get(path.size() - 1);
    N leaf = entry.node().open();
    E old = leaf.setValue(entry.index(), value);
    if (leaf.isOverfull()) {
      path.forEach(slot -> slot.node().open());
      split(path, node -> node.width() / 2);
    }
    return old;
  }

  public void insert(int position, @Nullable E key, @Nullable E value) {
    int size = size();
    if (size == Integer.MAX_VALUE) {
      throw root.refusal("this collection has " + size + " entries, and takes no more");
    }
    List<Slot<N, E>> path = openPath(Objects.checkIndex(position, size + 1));
    Slot<N, E> entry = path.get(path.size() - 1);
    if (entries != Entries.VALUES) {
      entry.node().addKey(entry.index(), key);
    }
    if (entries != Entries.KEYS) {
      entry.node().addValue(entry.index(), value);
    }
    recount(path, 1);
    // Entries that come in order leave full nodes behind them.
    split(path, node -> position == size ? node.width() - 1 : node.width() / 2);
  }

  public void remove(int position) {
    mergeAlong(Objects.checkIndex(position, size()));
    List<Slot<N, E>> path = openPath(position);
    Slot<N, E> entry = path.get(path.size() - 1);
    entry.node().drop(entry.index());
    recount(path, -1);
    if (size() == 0) {
      root.clear();
    }
  }

  public void clear() {
    if (size() > 0) {
      root.open().restamp();
      root.clear();
    }
  }

  public Slot<N, E> at(int position) {
    List<Slot<N, E>> path = path(Objects.checkIndex(position, size()));
    return path.get(path.size() - 1);
  }

  /**
   * As {@link java.util.Collections#binarySearch}: the position of a key that matches, or else the
   * complement of the position where it would go.
   */
  public int search(Probe<E> probe) {
    root.noteUse();
    int before = 0;
    N node = root;
    while (!node.isLeaf()) {
      int found = search(node.keys(), probe);
      if (found == ~0) {
        return ~before;
      }
      int slot = found >= 0 ? found : ~found - 1;
      List<Integer> sizes = node.sizes();
      for (int i = 0; i < slot; i++) {
        before += sizes.get(i);
      }
      node = node.child(slot);
    }
    int found = search(node.keys(), probe);
    return found >= 0 ? before + found : ~(before + ~found);
  }

  private int search(List<@Nullable E> keys, Probe<E> probe) {
    int low = 0;
    int high = keys.size() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int order = probe.compareTo(keys.get(middle));
      if (order == 0) {
        return middle;
      } else if (order > 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return ~low;
  }

  /** Returns the path from the root to an entry, or to the place after the last entry. */
  private List<Slot<N, E>> path(int position) {
    List<Slot<N, E>> path = new ArrayList<>();
    int rest = position;
    N node = root;
    while (!node.isLeaf()) {
      List<Integer> sizes = node.sizes();
      int slot = 0;
      while (slot < sizes.size() - 1 && rest >= sizes.get(slot)) {
        rest -= sizes.get(slot++);
      }
      path.add(new Slot<>(node, slot));
      node = node.child(slot);
    }
    path.add(new Slot<>(node, rest));
    return path;
  }

  private List<Slot<N, E>> openPath(int position) {
    List<Slot<N, E>> path = path(position);
    path.forEach(slot -> slot.node().open());
    root.restamp();
    return path;
  }

  /** Adds a change of size to each node of a path, and unlinks the empty nodes. */
  private void recount(List<Slot<N, E>> path, int change) {
    N child = path.get(path.size() - 1).node();
    child.grow(change);
    for (int level = path.size() - 2; level >= 0; level--) {
      Slot<N, E> parent = path.get(level);
      parent.node().growChild(parent.index(), change);
      if (child.size() == 0) {
        parent.node().drop(parent.index());
      } else {
        parent.node().noteFirstKey(parent.index(), child);
      }
      child = parent.node();
    }
  }

  private void split(List<Slot<N, E>> path, ToIntFunction<N> keeps) {
    for (int level = path.size() - 1; level >= 0; level--) {
      N node = path.get(level).node();
      if (!node.isOverfull()) {
        return;
      }
      Slot<N, E> parent = level == 0 ? new Slot<>(root, 0) : path.get(level - 1);
      N child = level == 0 ? root.pushDown() : node;
      parent.node().splitChild(parent.index(), child, keeps.applyAsInt(child));
    }
  }

  /**
   * Merges each sparse node on the way to an entry with a neighbour that has room. This comes
   * before the removal, because it fetches.
   */
  private void mergeAlong(int position) {
    List<Slot<N, E>> path = path(position);
    for (int level = path.size() - 2; level >= 0; level--) {
      N parent = path.get(level).node();
      int slot = path.get(level).index();
      if (parent.width() > 1 && path.get(level + 1).node().isSparse()) {
        int left = Math.max(slot - 1, 0);
        if (parent.child(left).fitsWith(parent.child(left + 1))) {
          root.restamp();
          parent.open().mergeChildren(left);
        }
      }
    }
    while (!root.isLeaf() && root.width() == 1) {
      root.open().restamp();
      root.pullUp();
    }
  }
}
