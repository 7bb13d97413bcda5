package dev.holdfast.internal.client.instances;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.PeerIds;

/**
 * Names objects in errors by the ids that the program sees, which in a replica are the server's.
 */
public final class ObjectNames {
  private ObjectNames() {}

  public static String of(ObjectSpace space, long id) {
    IdNumbering numbering = space.session().numbering();
    if (PeerIds.isInPeer(id)) {
      return "object " + space.session().peers().describe(id);
    }
    return id >= 0 && numbering.isOnServer(id)
        ? "object " + numbering.shown(id)
        : "an object that has no id yet";
  }

  /** Returns the failure with the object's name before its message. */
  public static MappingException about(ObjectSpace space, long id, MappingException failure) {
    return new MappingException(of(space, id) + ": " + failure.getMessage(), failure.getCause());
  }
}
