package dev.holdfast.internal.client.session;

/** How the ids in a session relate to the server's. They differ only in a replica. Thread-safe. */
public interface IdNumbering {
  IdNumbering SAME = new IdNumbering() {};

  default boolean isReplica() {
    return false;
  }

  /** Whether the roots have arrived. Until then, a missing root may still exist on the server. */
  default boolean knowsRoots() {
    return true;
  }

  default boolean isOnServer(long id) {
    return true;
  }

  /** Returns the server's id. An object not pushed yet sorts last, as its later id will. */
  default long shown(long id) {
    return id;
  }

  /** Returns the session's id for a server's id, or a negative number if there is none. */
  default long fromShown(long shown) {
    return shown;
  }

  /**
   * Returns the number by which an object sorts among equals: its id on the server, if it has one.
   */
  default long rank(long id) {
    return id;
  }
}
