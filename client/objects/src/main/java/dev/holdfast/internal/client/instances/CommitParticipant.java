package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.codec.Encoder;

/** One of Holdfast's own persistent objects that has a part to play when it is new or changed. */
public interface CommitParticipant {
  /**
   * Called by each attempt to commit, before this object or any stored one is encoded. It may read
   * and change objects, and have the commit discover new ones.
   */
  default void prepare(Encoder commit) {}

  /** It was committed, or it is stored and its changes were rolled back. */
  void finish();
}
