package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/**
 * The nodes in which two states of one collection differ. It keeps their ids alone, and reads no
 * leaf.
 *
 * @param inFirst the nodes of the first tree, without the subtrees that both have unchanged
 */
record TreeDifference(IdSet inFirst, IdSet inSecond) {
  /** {@code written} has the nodes whose records differ. */
  static TreeDifference of(long root, IdSet written, ObjectView first, ObjectView second) {
    IdSet changed = written.copy();
    changed.add(root);
    TreeDifference found = compare(root, changed, first, second);
    if (written.minus(found.all()).isEmpty()) {
      return found;
    }
    // Replacing a value writes its leaf, and not the path to that leaf.
    addPaths(root, new Level(second, root).height, second, changed, new IdSet());
    return compare(root, changed, first, second);
  }

  IdSet all() {
    return IdSet.union(List.of(inFirst, inSecond));
  }

  /** Throws an {@link UnrepeatableException} if the view lacks the node. */
  static Map<String, Value> fieldsOf(long node, ObjectView view) {
    StoredObject object = view.find(node);
    if (object == null) {
      throw new UnrepeatableException("its nodes make no tree", null);
    }
    return object.fields();
  }

  private static TreeDifference compare(
      long root, IdSet changed, ObjectView first, ObjectView second) {
    Level one = new Level(first, root);
    Level other = new Level(second, root);
    for (int height = Math.max(one.height, other.height); height >= 0; height--) {
      IdSet shared = one.nodes.intersection(other.nodes).minus(changed);
      one.descend(height, shared);
      other.descend(height, shared);
    }
    return new TreeDifference(one.met, other.met);
  }

  /** Adds the branches above changed nodes. It recurses once for each level of the tree. */
  private static boolean addPaths(long id, int height, ObjectView view, IdSet changed, IdSet seen) {
    if (height > 0 && seen.add(id)) {
      for (long child : RecordNode.childrenIn(fieldsOf(id, view))) {
        if (addPaths(child, height - 1, view, changed, seen)) {
          changed.add(id);
        }
      }
    }
    return changed.contains(id);
  }

  /** The nodes of one height that a walk down one tree has come to. */
  private static final class Level {
    private final ObjectView view;
    private final int height;
    private final IdSet met = new IdSet();
    private IdSet nodes;

    Level(ObjectView view, long root) {
      this.view = view;
      this.nodes = IdSet.of(root);
      this.height = RecordNode.heightIn(fieldsOf(root, view));
      if (height < 0 || height > Outline.TALLEST) {
        throw new UnrepeatableException("its nodes make no tree", null);
      }
    }

    void descend(int from, IdSet shared) {
      if (from <= height) {
        IdSet own = nodes.minus(shared);
        met.addAll(own);
        nodes = new IdSet();
        if (from > 0) {
          own.forEach(id -> RecordNode.childrenIn(fieldsOf(id, view)).forEach(nodes::add));
        }
      }
    }
  }
}
