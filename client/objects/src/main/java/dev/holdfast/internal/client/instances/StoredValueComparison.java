package dev.holdfast.internal.client.instances;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Compares a field's Java value with its stored value. The caller holds the workspace's lock. */
public final class StoredValueComparison implements Encoder {
  /** The form of a reference to a new object. It equals no stored value. */
  private static final Value NEW_OBJECT = Value.newRef("");

  private final ObjectSpace space;

  StoredValueComparison(ObjectSpace space) {
    this.space = space;
  }

  /** Returns the stored form of a value, without any effect on the objects that it refers to. */
  public Value encode(FieldMapping field, @Nullable Object value) {
    return field.encode(value, this);
  }

  /** Encodes a reference alike in all workspaces, for the digests of lent values. */
  public static Value referenceById(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    return state == null || state.id < 0 ? NEW_OBJECT : Value.newRef(Long.toString(state.id));
  }

  /** Returns a stored value as this program would encode it, or empty if it cannot be loaded. */
  public Optional<Value> ownFormOf(long id, FieldMapping field, @Nullable Value stored) {
    try {
      return Optional.of(
          encode(
              field, field.decode(stored, new ReferenceDecoder(space, id, field, stored, null))));
    } catch (MappingException unloadable) {
      return Optional.empty();
    }
  }

  boolean isUnchanged(long id, FieldMapping field, @Nullable Object value, @Nullable Value stored) {
    if (value instanceof byte[] bytes && stored instanceof Value.Bytes storedBytes) {
      return Arrays.equals(bytes, storedBytes.value());
    }
    try {
      return matches(id, field, encode(field, value), stored);
    } catch (MappingException unstorable) {
      return false;
    }
  }

  /** Compares two stored forms, allowing for the form of another program or class version. */
  public boolean matches(long id, FieldMapping field, Value encoded, @Nullable Value stored) {
    if (FieldDeltas.isSame(encoded, stored)) {
      return true;
    }
    if (stored instanceof Value.PeerRef before
        && (encoded instanceof Value.Reference || encoded instanceof Value.Null)) {
      // Decoding the reference might wait for the peer.
      return encoded.equals(comparable(space.session().peers().resolve(id, before)));
    }
    // A reference within this service has only one form, but a reference into a peer has several.
    if ((encoded instanceof Value.Reference
            && !(encoded instanceof Value.PeerRef)
            && !PeerIds.isInPeer(id))
        || (encoded instanceof Value.Array now
            && stored instanceof Value.Array before
            && now.elements().size() != before.elements().size())) {
      return false;
    }
    try {
      return ownFormOf(id, field, stored)
          .filter(own -> FieldDeltas.isSame(encoded, own))
          .isPresent();
    } catch (HoldfastException e) {
      // A peer that cannot tell a type must not keep a reference into it from being replaced.
      if (PeerIds.isInPeer(id) || !ValueShapes.contains(stored, Value.PeerRef.class)) {
        throw e;
      }
      return false;
    }
  }

  @Override
  public Value reference(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state == null || state.id < 0 || state.space.session() != space.session()) {
      return NEW_OBJECT;
    }
    // Another workspace's instance must not be taken for this workspace's instance.
    if (state.space != space) {
      return Value.newRef(Long.toString(state.id));
    }
    return comparable(state.id);
  }

  private Value comparable(long id) {
    return PeerIds.isInPeer(id) ? space.session().peers().comparable(id) : Value.ref(id);
  }
}
