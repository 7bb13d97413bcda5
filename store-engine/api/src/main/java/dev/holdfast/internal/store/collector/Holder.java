package dev.holdfast.internal.store.collector;

import org.jspecify.annotations.Nullable;

/**
 * Something that keeps objects alive.
 *
 * @param name a root's or replica's name, a transaction's id, or what a snapshot is for
 * @param id of a replica or a peer, since its name need not be unique
 */
public record Holder(Kind kind, String name, @Nullable String id) {
  public Holder(Kind kind, String name) {
    this(kind, name, null);
  }

  /** On the wire, in lower case. */
  public enum Kind {
    ROOT,
    REPLICA,
    TRANSACTION,
    SNAPSHOT,
    PEER
  }
}
