package dev.holdfast.internal.client.instances;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A node of a persistent collection, as its workspace sees it. */
public interface TreeNode extends CommitParticipant {
  /** The collection that it belongs to. */
  Object collection();

  /**
   * Runs a look-up or an insertion by key in the tree whose root this is. If a transaction does
   * nothing else to the tree, its commit can repeat these on what others have made of it meanwhile.
   */
  default <T extends @Nullable Object> T byKey(Supplier<T> operation) {
    ObjectState root = ObjectState.of(this);
    return root == null ? operation.get() : root.space.keyedOperations().run(root, operation, true);
  }

  /** As {@link #byKey}, for work of the commit itself, which each attempt does anew. */
  default void atCommit(Runnable work) {
    ObjectState root = ObjectState.of(this);
    if (root == null) {
      work.run();
    } else {
      root.space
          .keyedOperations()
          .run(
              root,
              () -> {
                work.run();
                return true;
              },
              false);
    }
  }

  /**
   * The tree whose root this is is being used. Outside {@link #byKey}, more than keys may count.
   */
  default void noteUse() {
    ObjectState root = ObjectState.of(this);
    if (root != null) {
      root.space.keyedOperations().noteUse(root);
    }
  }
}
