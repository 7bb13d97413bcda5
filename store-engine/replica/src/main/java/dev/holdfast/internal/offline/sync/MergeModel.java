package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.ValueShape;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Set;

/** What the program's classes say about merges. Thread-safe. */
public interface MergeModel {
  /** The model of data that no class describes. */
  MergeModel NONE = new MergeModel() {};

  default ValueShape shapeOf(StoredObject object) {
    return ValueShape.UNKNOWN;
  }

  default boolean hasRules(String type) {
    return false;
  }

  /**
   * Returns, in words, each rule of its class that an object breaks in this state.
   *
   * @param mixed the fields whose values neither side wrote, and which may therefore fail to load
   */
  default Set<String> brokenRules(StoredObject object, Set<String> mixed, ObjectView state) {
    return Set.of();
  }
}
