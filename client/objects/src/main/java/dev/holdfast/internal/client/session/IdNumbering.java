package dev.holdfast.internal.client.session;

/** How the ids in a session relate to the server's. They differ only in a replica. Thread-safe. */
public interface IdNumbering {
  IdNumbering SAME = new IdNumbering() {};

  default boolean isReplica() {
    return false;
  }

  /** False while a root that is not there may just not have arrived. */
  default boolean knowsRoots() {
    return true;
  }

  default boolean isOnServer(long id) {
    return true;
  }

  /** The server's id. One that is not there yet sorts after all that are, as its later id will. */
  default long shown(long id) {
    return id;
  }

  /** Negative if there is no such object. */
  default long fromShown(long shown) {
    return shown;
  }
}
