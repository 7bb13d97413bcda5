package dev.holdfast.internal.client.instances;

import dev.holdfast.Persistent;
import dev.holdfast.runtime.Enhanced;
import org.jspecify.annotations.Nullable;

/**
 * Stands for a peer's object whose class only that peer can tell. It is stored as a reference to
 * that object, is in no identity map, and never reaches the program.
 */
@Persistent("holdfast.Deferred")
public final class DeferredPeerObject {
  private DeferredPeerObject() {}

  static Enhanced of(ObjectSpace space, long id) {
    Object standIn = new DeferredPeerObject();
    Enhanced object = (Enhanced) standIn;
    ObjectState state =
        new ObjectState(object, space, space.mapping().of(DeferredPeerObject.class), id);
    object.holdfastTrap(state);
    space.followed().noteStandIn(state);
    return object;
  }

  /** Returns the real instance for a stand-in, and any other value as it is. */
  public static @Nullable Object resolve(@Nullable Object value) {
    if (!(value instanceof DeferredPeerObject)) {
      return value;
    }
    ObjectState state = ObjectState.require(value);
    ObjectSpace space = state.space;
    return space.locked(
        () ->
            ReferenceDecoder.instance(
                space, state.id, Object.class, () -> space.peek(state.id).type()));
  }
}
