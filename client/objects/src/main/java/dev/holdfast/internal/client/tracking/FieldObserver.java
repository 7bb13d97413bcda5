package dev.holdfast.internal.client.tracking;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** What a {@link FieldRecording} needs from the field's workspace. */
public interface FieldObserver {
  /** Whether the field has the values of a persistent collection, which notes its own use. */
  boolean isInTree();

  /** Called before the value first differs from the stored value. */
  void beforeFirstChange();

  /** Returns the current transaction's use of the value, or null if its parts do not matter. */
  @Nullable CollectionUse use();

  /**
   * Returns the stored form of a key or element of the field's collection. Returns null unless that
   * form is certain to be equal just where the Java value is.
   */
  @Nullable Value storedKey(Object key);
}
