package dev.holdfast.internal.client.instances;

import dev.holdfast.FetchPlan;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.lending.KeptParts;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.internal.client.mapping.codec.TypeArguments;
import dev.holdfast.internal.client.mapping.codec.ValueOrigin;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns the references in one record's field, or in a root, into instances. Not thread-safe. */
public final class ReferenceDecoder implements Decoder, ValueOrigin {
  private final ObjectSpace space;
  private final long ownerId;
  private final PartCount parts = new PartCount();
  private @Nullable FieldMapping field;
  private @Nullable KeptParts kept;
  private Set<Value> deferred = Set.of();
  private long first = -1;
  private boolean askedForTypes;

  public ReferenceDecoder(ObjectSpace space, long ownerId) {
    this.space = space;
    this.ownerId = ownerId;
  }

  /**
   * Makes a decoder for the stored value of a field.
   *
   * @param kept the parts of the field's earlier value that the program may still have
   */
  ReferenceDecoder(
      ObjectSpace space,
      long ownerId,
      FieldMapping field,
      @Nullable Value stored,
      @Nullable KeptParts kept) {
    this(space, ownerId);
    this.field = field;
    this.kept = kept;
    if (field.isDeferring() && stored instanceof Value.Array array) {
      for (Value element : array.elements()) {
        if (element instanceof Value.PeerRef) {
          // By identity: an equal reference inside another element reaches the program as it is.
          deferred =
              deferred.isEmpty() ? Collections.newSetFromMap(new IdentityHashMap<>()) : deferred;
          deferred.add(element);
        }
      }
    }
  }

  /** Returns the instance of an object, which must be of the expected class. */
  public static Enhanced instance(
      ObjectSpace space, long id, Class<?> expected, Supplier<String> storedType) {
    Enhanced object = space.identities().instance(id);
    if (object == null) {
      ClassMapping type = space.mapping().soleClass(expected);
      return space.instance(
          id, type != null ? type : classOf(space, id, storedType.get(), expected));
    }
    if (!expected.isInstance(object)) {
      throw new MappingException(
          "%s is a %s, where a %s is expected"
              .formatted(
                  ObjectNames.of(space, id), object.getClass().getName(), expected.getName()),
          null);
    }
    return object;
  }

  /** The parts of the decoded value that can change in place. */
  PartCount parts() {
    return parts;
  }

  @Override
  public Object object(Value.Reference reference, Class<?> expected) {
    long id = idOf(space, ownerId, reference);
    if (PeerIds.isInPeer(id) && deferred.contains(reference)) {
      return DeferredPeerObject.of(space, id);
    }
    first = first < 0 ? id : first;
    TransactionReads reads = space.readsOf(id);
    if (reads != null && !ImmutablePayload.class.isAssignableFrom(expected)) {
      reads.prefetcher().referenceSeen(PeerIds.local(id));
    }
    Enhanced object = instance(space, id, expected, () -> typeOf(id));
    TypeArguments inherited = object instanceof TreeNode ? typeArguments() : null;
    if (inherited != null) {
      declare(object, inherited);
    }
    return object;
  }

  @Override
  public void declare(Object object, TypeArguments arguments) {
    ObjectState.require(object).declare(arguments);
  }

  @Override
  public @Nullable TypeArguments typeArguments() {
    ObjectState owner = space.stateOf(ownerId);
    return owner == null ? null : owner.typeArguments();
  }

  /** Returns the id of a reference's target. References are relative to their owner's service. */
  public static long idOf(ObjectSpace space, long ownerId, Value.Reference reference) {
    if (reference instanceof Value.Ref ref) {
      return PeerIds.base(ownerId) + ref.id();
    } else if (reference instanceof Value.PeerRef ref) {
      long id = space.session().peers().resolve(ownerId, ref);
      space.followed().note(ownerId, ref, id);
      return id;
    }
    throw new MappingException(
        "a reference to an object that is not stored cannot be followed", null);
  }

  @Override
  public Object mutable(Object value, Class<?> declared) {
    Object earlier = kept == null ? null : kept.inPlaceOf(value);
    Object part = earlier != null ? earlier : TrackingProxy.track(value, declared);
    parts.note(part);
    return part;
  }

  @Override
  public void copied() {
    parts.noteUnknown();
  }

  @Override
  public void enter(int index, boolean isFixed) {
    if (kept != null) {
      kept.enter(index, isFixed);
    }
  }

  @Override
  public void enter(Value key, boolean isUnderKey) {
    if (kept != null) {
      kept.enter(key, isUnderKey);
    }
  }

  @Override
  public void leave() {
    if (kept != null) {
      kept.leave();
    }
  }

  @Override
  public ValueOrigin origin() {
    return this;
  }

  @Override
  public String describe() {
    return field == null ? "a root" : field.place() + " of " + ObjectNames.of(space, ownerId);
  }

  @Override
  public boolean isInPeer() {
    return PeerIds.isInPeer(ownerId);
  }

  @Override
  public Object untyped(Value.Reference reference) {
    return DeferredPeerObject.of(space, idOf(space, ownerId, reference));
  }

  private static ClassMapping classOf(ObjectSpace space, long id, String type, Class<?> expected) {
    try {
      return space.mapping().of(space.mapping().types().instanceClass(type, expected));
    } catch (MappingException e) {
      throw ObjectNames.about(space, id, e);
    }
  }

  private String typeOf(long id) {
    TransactionReads reads = space.readsOf(id);
    if (reads == null || PeerIds.base(id) != PeerIds.base(ownerId)) {
      return space.peek(id).type();
    }
    String type = reads.knownType(PeerIds.local(id));
    if (type == null && id != first && !askedForTypes) {
      askedForTypes = true;
      // One fetch of the owner tells the types of all that it refers to.
      space.prefetch(ownerId, FetchPlan.one());
      type = reads.knownType(PeerIds.local(id));
    }
    return type != null ? type : space.peek(id).type();
  }
}
