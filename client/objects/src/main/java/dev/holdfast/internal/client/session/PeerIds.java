package dev.holdfast.internal.client.session;

import dev.holdfast.internal.engine.format.IdSet;

/**
 * The ids that workspaces give to objects of peers: the id in the peer, plus a base for that peer
 * which lies above all real ids. The store's own service has the base 0. No such id reaches a cache
 * or a service.
 */
public final class PeerIds {
  private PeerIds() {}

  public static boolean isInPeer(long id) {
    return id >= IdSet.ID_LIMIT;
  }

  public static long base(long id) {
    return isInPeer(id) ? id & -IdSet.ID_LIMIT : 0;
  }

  /** Returns the id that the object has in its own service. */
  public static long local(long id) {
    return id - base(id);
  }

  static long baseOf(int position) {
    return Math.multiplyExact(position + 1L, IdSet.ID_LIMIT);
  }

  static int position(long id) {
    return (int) (id / IdSet.ID_LIMIT) - 1;
  }
}
