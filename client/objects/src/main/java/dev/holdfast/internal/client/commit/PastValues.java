package dev.holdfast.internal.client.commit;

import dev.holdfast.Blob;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What one commit may take over from instances of the past. Not thread-safe. */
final class PastValues {
  private final ObjectSpace space;

  /** Null until needed. */
  private @Nullable Predicate<Object> isLent;

  PastValues(ObjectSpace space) {
    this.space = space;
  }

  /**
   * Refuses a link to an instance of the past. But a blob has the same bytes in every state, and a
   * peer is always read as it is now.
   */
  static void admit(ObjectState state, Object object) {
    if (state.space().past() == null) {
      return;
    }
    if (object instanceof Blob) {
      // This refuses one that was erased.
      ObjectState.fill(object, "size");
    } else if (!PeerIds.isInPeer(state.id())) {
      state.requirePresent();
    }
  }

  /** Whether a collection or array is the past's, so that its new owner needs one of its own. */
  boolean has(Object part) {
    ObjectState owner = ObjectState.of(TrackingProxy.ownerOf(part));
    if (owner != null) {
      return owner.space().past() != null;
    }
    if (isLent == null) {
      isLent =
          space
              .loans()
              .table()
              .lentBy(it -> it instanceof ObjectSpace other && other.past() != null);
    }
    return isLent.test(part);
  }
}
