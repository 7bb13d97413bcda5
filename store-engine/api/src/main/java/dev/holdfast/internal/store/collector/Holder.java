package dev.holdfast.internal.store.collector;

import org.jspecify.annotations.Nullable;

/**
 * Something that keeps objects alive.
 *
 * @param name a root's or registration's name, a transaction's id, or a snapshot's purpose
 * @param id the id of a registration or a peer, whose name need not be unique
 */
public record Holder(Kind kind, String name, @Nullable String id) {
  public Holder(Kind kind, String name) {
    this(kind, name, null);
  }

  /** The kinds of holders. The wire has the names in lower case. */
  public enum Kind {
    ROOT,
    REPLICA,
    TRANSACTION,
    SNAPSHOT,
    PEER
  }
}
