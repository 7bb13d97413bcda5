package dev.holdfast.internal.client.commit;

import dev.holdfast.MappingException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ReferenceDecoder;
import dev.holdfast.internal.client.instances.TransactionUses;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.mapping.codec.ValueOrigin;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.invoke.MethodType;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads and writes the values of roots. The caller must hold the workspace's lock. */
public final class RootAccess {
  private RootAccess() {}

  public static <T> @Nullable T get(ObjectSpace space, String name, Class<T> type) {
    try {
      TransactionUses uses = space.uses();
      if (uses != null) {
        uses.useRoot(name);
      }
      Map<String, @Nullable Object> set = space.changed().roots();
      return cast(
          set.containsKey(name) ? set.get(name) : load(space, StoredObject.ROOTS_ID, name, type),
          type);
    } catch (MappingException e) {
      throw about(name, e);
    }
  }

  public static <T> @Nullable T ofPeer(ObjectSpace space, String peer, String name, Class<T> type) {
    long rootsId =
        space.session().peers().resolve(0, new Value.PeerRef(peer, StoredObject.ROOTS_ID));
    try {
      return cast(load(space, rootsId, name, type), type);
    } catch (MappingException e) {
      throw new MappingException(
          "peer " + StoreException.quote(peer) + ", " + about(name, e).getMessage(), e);
    }
  }

  public static Set<String> names(ObjectSpace space) {
    requireKnown(space);
    TransactionUses uses = space.uses();
    if (uses != null) {
      uses.useRootNames();
    }
    Set<String> names = new LinkedHashSet<>(space.read(StoredObject.ROOTS_ID).fields().keySet());
    for (Map.Entry<String, @Nullable Object> root : space.changed().roots().entrySet()) {
      if (root.getValue() == null) {
        names.remove(root.getKey());
      } else {
        names.add(root.getKey());
      }
    }
    return Collections.unmodifiableSet(names);
  }

  static Value encode(ObjectSpace space, String name, @Nullable Object value, Committer committer) {
    try {
      if (value == null) {
        return Value.NULL;
      }
      if (value instanceof Enhanced object) {
        return committer.reference(object);
      }
      PartCount parts = new PartCount();
      Value encoded =
          space
              .mapping()
              .codec(Object.class)
              .encode(
                  value,
                  new Encoder() {
                    @Override
                    public Value reference(Enhanced object) {
                      return committer.reference(object);
                    }

                    @Override
                    public Object mutable(Object part, PartCodec codec) {
                      parts.note(part);
                      return TrackingProxy.untracked(part);
                    }
                  });
      Object box = new RootValue(value);
      return parts.isEmpty() ? encoded : committer.reference((Enhanced) box);
    } catch (MappingException e) {
      throw about(name, e);
    }
  }

  private static @Nullable Object load(
      ObjectSpace space, long rootsId, String name, Class<?> type) {
    Value stored = space.read(rootsId).fields().get(name);
    if (stored == null) {
      requireKnown(space);
      return null;
    }
    if (stored instanceof Value.Ref ref) {
      long id = ReferenceDecoder.idOf(space, rootsId, ref);
      String storedType = space.peek(id).type();
      ClassMapping box = space.mapping().of(RootValue.class);
      Object object =
          box.isStoredAs(storedType) ? space.instance(id, box) : find(space, id, storedType, type);
      return object instanceof RootValue boxed ? boxed.value : object;
    }
    ReferenceDecoder references = new ReferenceDecoder(space, rootsId);
    return space
        .mapping()
        .codec(type)
        .decode(
            stored,
            new Decoder() {
              @Override
              public Object object(Value.Reference reference, Class<?> expected) {
                return references.object(reference, expected);
              }

              @Override
              public ValueOrigin origin() {
                return references;
              }

              /** Only another program stores a collection in a root, where it has no owner. */
              @Override
              public Object mutable(Object value, Class<?> declared) {
                return TrackingProxy.readOnly(value, declared);
              }
            });
  }

  /** Returns the instance of an object whose stored type is known, and checks that type now. */
  public static Enhanced find(ObjectSpace space, long id, String storedType, Class<?> expected) {
    if (space.identities().instance(id) == null) {
      return space.instance(id, space.mapping().resolve(storedType, expected));
    }
    return ReferenceDecoder.instance(space, id, expected, () -> storedType);
  }

  private static void requireKnown(ObjectSpace space) {
    if (!space.session().numbering().knowsRoots()) {
      throw new NotAvailableOfflineException(
          "this replica has never reached its server, so it does not know the roots; sync first",
          null);
    }
  }

  @SuppressWarnings("unchecked") // the box of a primitive T is a T
  private static <T> @Nullable T cast(@Nullable Object value, Class<T> type) {
    if (value != null && !MethodType.methodType(type).wrap().returnType().isInstance(value)) {
      throw new MappingException(
          "it is a %s, where a %s is expected"
                  .formatted(TrackingProxy.untracked(value).getClass().getName(), type.getName())
              + (TrackingProxy.of(value) == null ? "" : "; ask for a collection by its interface"),
          null);
    }
    return (T) value;
  }

  private static MappingException about(String name, MappingException cause) {
    return new MappingException(
        "root " + StoreException.quote(name) + ": " + cause.getMessage(), cause);
  }
}
