package dev.holdfast.internal.client.collections;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.instances.DeferredPeerObject;
import dev.holdfast.internal.client.instances.DetachedTrap;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.engine.collections.UnrepeatableException;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Loads Java values from one state of a replica without a workspace, so that a merge can compare
 * keys and check rules. An object fills itself when its fields are used, and a change to it is
 * stored nowhere. Not thread-safe.
 */
public final class DetachedObjects implements Decoder {
  private final Mapping mapping;
  private final LongUnaryOperator serverIds;
  private final ObjectView view;
  private final ValueCodec anyValue;
  private final Map<Value.Reference, Enhanced> instances = new HashMap<>();
  private @Nullable StoreException failure;

  public DetachedObjects(Mapping mapping, LongUnaryOperator serverIds, ObjectView view) {
    this.serverIds = serverIds;
    this.mapping = mapping;
    this.view = view;
    this.anyValue = mapping.codec(Object.class);
  }

  /**
   * Runs code of the program on these objects.
   *
   * @throws StoreException if the server was needed and is unreachable, even if that code hid the
   *     failure; an outage is no reason to set a commit aside
   */
  public <T> T run(Supplier<T> work) {
    T result;
    try {
      result = work.get();
    } catch (RuntimeException e) {
      rethrowFailure();
      throw e instanceof HoldfastException
          ? new UnrepeatableException(String.valueOf(e.getMessage()), e)
          : e;
    }
    rethrowFailure();
    return result;
  }

  public @Nullable Object decode(@Nullable Value stored) {
    return anyValue.decode(stored, this);
  }

  /** Loads a value, and gives it the form in which this program would store it. */
  Value reload(Value stored) {
    return anyValue.encode(
        decode(stored),
        object -> ((Filler) Objects.requireNonNull(object.holdfastTrap())).reference);
  }

  @Override
  public Object object(Value.Reference reference, Class<?> expected) {
    Enhanced object = instances.get(reference);
    if (object == null) {
      ClassMapping type = mapping.soleClass(expected);
      if (type == null) {
        String stored = ask(() -> view.typeOf(localId(reference)));
        // An object of an unknown class still has its place in a set, which its id decides.
        boolean isUnknown =
            expected == Object.class && mapping.types().objectClasses(stored).isEmpty();
        type = isUnknown ? mapping.of(DeferredPeerObject.class) : mapping.resolve(stored, expected);
      }
      object = type.instantiate();
      object.holdfastTrap(new Filler(reference, type));
      object.holdfastTraps(~Enhanced.WRITE);
      instances.put(reference, object);
    }
    return object;
  }

  private static long localId(Value.Reference reference) {
    if (reference instanceof Value.Ref ref) {
      return ref.id();
    }
    throw new MappingException("a merge cannot follow a reference into a peer", null);
  }

  private <T extends @Nullable Object> T ask(Supplier<T> question) {
    try {
      return question.get();
    } catch (StoreException e) {
      failure = e;
      throw e;
    }
  }

  private void rethrowFailure() {
    if (failure != null) {
      throw failure;
    }
  }

  /** Decodes each field of one object at its first use. */
  private final class Filler implements DetachedTrap {
    private final Value.Reference reference;
    private final ClassMapping type;

    Filler(Value.Reference reference, ClassMapping type) {
      this.reference = reference;
      this.type = type;
    }

    @Override
    public long rank() {
      return reference instanceof Value.PeerRef far
          ? far.id()
          : serverIds.applyAsLong(localId(reference));
    }

    @Override
    public void spring(Enhanced object, long mask) {
      long id = localId(reference);
      StoredObject record = ask(() -> view.find(id));
      if (record == null) {
        throw new HoldfastException(View.notFound(id).getMessage());
      }
      long wanted = object.holdfastTraps() & mask;
      // Clear the traps first, because in a cycle a hashCode may come back to this object.
      object.holdfastTraps(object.holdfastTraps() & ~wanted);
      for (FieldMapping field : type.fields()) {
        if ((field.bit() & wanted) != 0) {
          field.set(object, field.decode(field.storedIn(record.fields()), DetachedObjects.this));
        }
      }
    }
  }
}
