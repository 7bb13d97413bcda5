package dev.holdfast.internal.client.sets;

import dev.holdfast.PersistentList;
import dev.holdfast.PersistentSet;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Shows objects to the evaluator as a commit would store them now. Of an object in memory it
 * encodes only the fields that a query names. Not thread-safe.
 */
final class ObjectViews implements Encoder {
  private static final String COUNTER_FIELD = "value";

  private final LocalObjects objects;
  private final Set<String> names;
  private boolean isSteady = true;

  ObjectViews(LocalObjects objects, Set<String> names) {
    this.objects = objects;
    this.names = names;
  }

  static StoredObject blank(long id) {
    return new StoredObject(id, "", 0, Map.of());
  }

  /** Whether a trap will announce each change to the views since the last call. */
  boolean takeSteady() {
    boolean was = isSteady;
    isSteady = true;
    return was;
  }

  StoredObject ofMember(long id) {
    if (names.isEmpty()) {
      return blank(id);
    }
    if (LocalObjects.isNew(id)) {
      return ofNew(id, Objects.requireNonNull(objects.instance(id)));
    }
    ObjectSpace space = objects.noticedSpace();
    isSteady &= objects.isOfTransaction();
    return space.locked(() -> ofStored(space, id));
  }

  /** Shows the target of a reference. */
  StoredObject ofTarget(long id) {
    isSteady = false;
    ObjectSpace space = objects.space();
    Object target =
        LocalObjects.isNew(id) || space == null
            ? objects.instance(id)
            : space.locked(() -> space.identities().instance(id));
    return target instanceof PersistentList<?> || target instanceof PersistentSet<?>
        ? ofCollection(id, (Collection<?>) target)
        : ofMember(id);
  }

  @Override
  public Value reference(Enhanced object) {
    return objects.reference(object);
  }

  @Override
  public Object mutable(Object value, PartCodec codec) {
    isSteady = false;
    return TrackingProxy.untracked(value);
  }

  private StoredObject ofNew(long id, Enhanced object) {
    isSteady &= NewObjectWatch.arm(object);
    ObjectState.fill(object);
    ClassMapping type = objects.mapping().of(object.getClass());
    Map<String, Value> fields = new HashMap<>();
    for (FieldMapping field : type.fields()) {
      if (isNamed(field)) {
        fields.put(field.name(), field.encode(field.get(object), this));
      }
    }
    return new StoredObject(id, type.typeName(), 0, fields);
  }

  private StoredObject ofStored(ObjectSpace space, long id) {
    Enhanced object = space.identities().instance(id);
    ObjectState state = ObjectState.of(object);
    if (object == null || state == null || !state.isChanged()) {
      return withIncrement(space, space.read(id).toStored());
    }
    // This brings back what was swapped out, and sets the write trap again.
    space.traps().prepare(state, object, 0, true);
    PackedObject record = Objects.requireNonNull(state.record());
    Map<String, Value> fields = new HashMap<>(record.fields());
    for (FieldMapping field : state.mapping().fields()) {
      // A commit leaves a field absent that the program has left blank.
      if (isNamed(field)
          && space.records().isLoaded(state, record, field)
          && !(field.isClear(object) && field.storedIn(fields) == null)) {
        field.formerNames().forEach(fields::remove);
        fields.put(field.name(), field.encode(field.get(object), this));
      }
    }
    return new StoredObject(id, record.type(), record.version(), fields);
  }

  private static StoredObject withIncrement(ObjectSpace space, StoredObject object) {
    Long amount = space.changed().increments().get(object.id());
    if (amount == null) {
      return object;
    }
    BigDecimal stored = Values.decimal(object.fields().getOrDefault(COUNTER_FIELD, Value.NULL));
    BigDecimal sum = BigDecimal.valueOf(amount).add(stored == null ? BigDecimal.ZERO : stored);
    return new StoredObject(
        object.id(), object.type(), object.version(), Map.of(COUNTER_FIELD, Value.of(sum)));
  }

  /** Shows a collection as a list that is its own only node, since its nodes may lack elements. */
  private StoredObject ofCollection(long id, Collection<?> collection) {
    ValueCodec codec = objects.mapping().codec(Object.class);
    List<Value> elements = new ArrayList<>();
    collection.forEach(element -> elements.add(codec.encode(element, this)));
    return new StoredObject(
        id,
        TypeNames.of(PersistentList.class),
        0,
        Map.of("root", Value.ref(id), "values", new Value.Array(elements)));
  }

  private boolean isNamed(FieldMapping field) {
    return names.contains(field.name()) || !Collections.disjoint(names, field.formerNames());
  }
}
