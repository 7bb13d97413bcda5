package dev.holdfast.internal.client.instances;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A node of a persistent collection, as its workspace sees it. */
public interface TreeNode extends CommitParticipant {
  /** The collection that this node belongs to. */
  Object collection();

  /**
   * Runs a look-up or an insertion by key in this root's tree. If a transaction does nothing else
   * to the tree, its commit can repeat these operations after others have changed the tree.
   */
  default <T extends @Nullable Object> T byKey(Supplier<T> operation) {
    ObjectState root = ObjectState.of(this);
    return root == null ? operation.get() : root.space.keyedOperations().run(root, operation, true);
  }

  /** Like {@link #byKey}, but for the commit's own work, which each attempt does again. */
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

  /** Notes a use of this root's tree. A use outside {@link #byKey} rules out a repetition. */
  default void noteUse() {
    ObjectState root = ObjectState.of(this);
    if (root != null) {
      root.space.keyedOperations().noteUse(root);
    }
  }
}
