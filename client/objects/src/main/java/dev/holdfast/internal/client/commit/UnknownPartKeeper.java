package dev.holdfast.internal.client.commit;

import dev.holdfast.MappingException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.internal.client.instances.ObjectNames;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.CarryContext;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.ListOrigins;
import dev.holdfast.internal.engine.format.Labels;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one attempt to commit from erasing the components and constants that only another version
 * of the program knows. The caller must hold the workspace's lock.
 */
final class UnknownPartKeeper implements CarryContext {
  private final ObjectSpace space;

  /** The tracked lists in the field that is being encoded, by the identity of their stored form. */
  private final IdentityHashMap<Value, Object> lists = new IdentityHashMap<>(2);

  /** The earlier values of the roots that get a new box, by the label of that box. */
  private final Map<String, Value> boxed = new HashMap<>();

  private @Nullable FieldBinding binding;
  private boolean hasCarried;

  UnknownPartKeeper(ObjectSpace space) {
    this.space = space;
  }

  void beginField(ObjectState state, FieldMapping field) {
    binding = space.mapping().unknownComponents().hasMetAny() ? state.binding(field) : null;
    if (!lists.isEmpty()) {
      lists.clear();
    }
  }

  void noteEncoded(Object tracked, Value stored) {
    if (space.mapping().unknownComponents().hasMetAny()) {
      lists.put(stored, tracked);
    }
  }

  /** Returns a stored object's changed field with the unknown parts of its stored value. */
  Value inField(ObjectState state, FieldMapping field, @Nullable Value stored, Value now) {
    if (stored == null || !space.mapping().unknownComponents().hasMetAny()) {
      return now;
    }
    try {
      return field.carry(stored, now, this);
    } catch (MappingException e) {
      // A value that cannot be loaded at all can always be overwritten.
      if (space.comparison().ownFormOf(state.id(), field, stored).isEmpty()) {
        return now;
      }
      throw ObjectNames.about(space, state.id(), e);
    }
  }

  /** Returns a root's new value with the unknown parts of its stored value. */
  Value inRoot(String name, @Nullable Object value, Value now) {
    if (value == null
        || value instanceof Enhanced
        || !(now instanceof Value.Tagged || now instanceof Value.NewRef)) {
      return now;
    }
    Value stored = storedRoot(name);
    if (stored == null) {
      return now;
    }
    if (now instanceof Value.NewRef box) {
      boxed.put(box.label(), stored);
      return now;
    }
    // Another program may have stored the record without the name of its type.
    Value typed =
        stored instanceof Value.Struct && value instanceof Record
            ? ValueShapes.typedLike(now, stored)
            : stored;
    return space.mapping().codec(Object.class).carry(typed, now, this);
  }

  /** Returns a new object's field, with the unknown parts of a root if the object is its box. */
  Value inNewField(ObjectState state, FieldMapping field, Value now) {
    Value stored = boxed.isEmpty() ? null : boxed.get(Labels.ofNumber(~state.id()));
    return stored == null ? now : field.carry(stored, now, this);
  }

  /** Whether anything was carried since the last call. */
  boolean takeCarried() {
    boolean carried = hasCarried;
    hasCarried = false;
    return carried;
  }

  @Override
  public int @Nullable [] originsOf(Value list, int storedSize) {
    Object tracked = lists.get(list);
    return tracked == null || binding == null ? null : ListOrigins.of(tracked, binding, storedSize);
  }

  @Override
  public void noteCarried() {
    hasCarried = true;
  }

  @Override
  public boolean uses(@Nullable Codecs codecs) {
    return space.mapping().has(codecs);
  }

  /** Returns a root's value, out of its box. Returns null if it has none, or an object. */
  private @Nullable Value storedRoot(String name) {
    try {
      Value stored = space.peek(StoredObject.ROOTS_ID).fields().get(name);
      if (!(stored instanceof Value.Ref ref)) {
        return stored;
      }
      PackedObject box = space.peek(ref.id());
      return space.mapping().of(RootValue.class).isStoredAs(box.type())
          ? box.fields().get("value")
          : null;
    } catch (NotAvailableOfflineException neverSeen) {
      // The program cannot have made the new value from this one, so it replaces it outright.
      return null;
    }
  }
}
