package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;

/** The field or root that a value is being loaded from. */
public interface ValueOrigin {
  /** Names the place and its object for an error. */
  String describe();

  /** Whether the value's references count in a peer, so that they cannot be stored as they are. */
  boolean isInPeer();

  /** Returns an object that has the id of a reference's target, without asking for its class. */
  Object untyped(Value.Reference reference);
}
