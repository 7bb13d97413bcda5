package dev.holdfast.internal.store.collector;

import org.jspecify.annotations.Nullable;

/**
 * Something that keeps objects alive.
 *
 * @param name a root's or registration's name, a transaction's id, or a snapshot's purpose
 * @param id the id of a registration or a peer, whose name need not be unique
 */
public record Holder(Kind kind, String name, @Nullable String id) {
  /** History is a snapshot that outlives restarts. Released clients know no other kind for it. */
  public static final Holder HISTORY = new Holder(Kind.SNAPSHOT, "history");

  private static final String TAG = "tag ";

  public Holder(Kind kind, String name) {
    this(kind, name, null);
  }

  public static Holder ofTag(String tag) {
    return new Holder(Kind.SNAPSHOT, TAG + tag);
  }

  /** Whether it is the history or a tag. */
  public boolean keepsThePast() {
    return equals(HISTORY) || (kind == Kind.SNAPSHOT && name.startsWith(TAG));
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
