package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.codec.Encoder;

/** One of Holdfast's own persistent objects, which the commit calls when it is new or changed. */
public interface CommitParticipant {
  /**
   * Called by each attempt to commit, before this object or any stored one is encoded. It may read
   * and change objects, and have the commit discover new ones.
   */
  default void prepare(Encoder commit) {}

  /** Called after the object is committed, and after a stored object's changes are rolled back. */
  void finish();
}
