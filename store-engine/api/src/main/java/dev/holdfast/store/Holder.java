package dev.holdfast.store;

/**
 * Something that keeps objects alive.
 *
 * @param name a root's name, a transaction's or replica's id, or what a snapshot is for
 */
public record Holder(Kind kind, String name) {
  /** On the wire, in lower case. */
  public enum Kind {
    ROOT,
    REPLICA,
    TRANSACTION,
    SNAPSHOT
  }
}
