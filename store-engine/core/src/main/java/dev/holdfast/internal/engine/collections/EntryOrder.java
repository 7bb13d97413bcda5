package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.store.Value;

/**
 * Finds the position of a key in a persistent map or set. Only the program knows the order, because
 * it may depend on the program's own comparators and classes. Thread-safe.
 */
public interface EntryOrder {
  /** One collection as the program sees it. Both methods may throw an UnrepeatableException. */
  interface Lookup {
    /** The position of a key in the tree as it is now, in the form of {@link BTree#search}. */
    int positionOf(Value key);

    /** Checks that the program can load a value, and returns the form that it would store. */
    Value normalize(Value value);
  }

  /** The view has the objects that keys and comparators refer to. */
  Lookup lookupIn(long collection, BTree<RecordNode, Value> tree, ObjectView view);
}
