package dev.holdfast.internal.offline.collections;

import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.function.ToIntFunction;

/**
 * Finds the position of a key in a persistent map or set. Only the program knows the order, because
 * it may depend on the program's own comparators and classes. Thread-safe.
 */
public interface EntryOrder {
  /**
   * Returns a search of one collection, which gives the position of a key, or the complement of the
   * position where the key would go. The search follows later changes to the tree.
   *
   * @param view has the objects that keys and comparators refer to
   * @throws UnrepeatableException from the search, if the program cannot load or place a key
   */
  ToIntFunction<Value> searchOf(
      StoredObject collection, BTree<RecordNode, Value> tree, ObjectView view);
}
