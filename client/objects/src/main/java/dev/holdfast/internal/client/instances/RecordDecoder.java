package dev.holdfast.internal.client.instances;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.DirectField;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Takes fields out of records. The commonest kinds go straight from the bytes into the object, and
 * the others become a {@link Value} for their codec. The caller must hold the workspace's lock.
 */
public final class RecordDecoder {
  private final ObjectSpace space;
  private final FieldCursor cursor = new FieldCursor();

  /**
   * For each class, the bits of the reference fields that this transaction has followed. Such
   * fields are then set along with the scalars, which saves a trap and a second look at the record.
   */
  private final IdentityHashMap<ClassMapping, long[]> followed = new IdentityHashMap<>(4);

  private @Nullable ClassMapping lastType;
  private long[] lastFollowed = new long[1];

  RecordDecoder(ObjectSpace space) {
    this.space = space;
  }

  /** Starts a transaction. */
  void begin() {
    followed.clear();
    lastType = null;
  }

  String typeOf(PackedObject record) {
    return cursor.on(record).type();
  }

  boolean isErased(PackedObject record) {
    return cursor.on(record).hasOnly(History.ERASED);
  }

  /** Estimates the heap that an instance takes when it is filled from a record. */
  public int weigh(PackedObject record) {
    return HeapEstimates.ofFilled(record.length(), cursor.on(record).nestedValues());
  }

  /** Returns a field's stored value, or null if the record lacks the field. */
  @Nullable Value stored(PackedObject record, FieldMapping field) {
    if (record.isLarge()) {
      return field.storedIn(record.fields());
    }
    return field.seekIn(cursor.on(record)) ? cursor.value() : null;
  }

  /** Refuses a field whose value under one name would hide a write under another. */
  void requireNoClash(PackedObject record, FieldMapping field) {
    String clash = clashIn(record, field);
    if (clash != null) {
      String remedy =
          Modifier.isFinal(field.declaration().getModifiers())
              ? "the field is final, so remove one of the names over REST"
              : "now assign the field the value that should stay";
      throw new MappingException(
          "cannot load %s: %s; %s".formatted(field.place(), clash, remedy), null);
    }
  }

  /** Whether a field of a filled object has its value, and not a blank that waits to be loaded. */
  public boolean isLoaded(ObjectState state, PackedObject record, FieldMapping field) {
    if (state.isDecoded(field) || !field.isScalar() || field.bit() != FieldLoader.SHARED_BIT) {
      return state.isDecoded(field);
    }
    // The shared bit does not tell whether this scalar was left blank.
    return clashIn(record, field) == null
        && space.comparison().ownFormOf(state.id, field, stored(record, field)).isPresent();
  }

  /** Whether a scalar or a plain reference is certain to match its record. Decodes no value. */
  boolean isAsStored(ObjectState state, Enhanced object, FieldMapping field) {
    PackedObject record = Objects.requireNonNull(state.record);
    if (record.isLarge() || !field.seekIn(cursor.on(record))) {
      return false;
    }
    if (field.direct().form() != DirectField.Form.REFERENCE) {
      return field.direct().hasScalar(cursor, object);
    }
    Object value = field.get(object);
    ObjectState target = ObjectState.of(value);
    return value == null
        ? cursor.kind() == FieldCursor.Kind.NULL
        : target != null
            && target.space == space
            && cursor.kind() == FieldCursor.Kind.REFERENCE
            && target.id == PeerIds.base(state.id) + cursor.nextReference();
  }

  /** Sets the fields that need no trap of their own. Clears the others and returns their bits. */
  long fill(ObjectState state, Enhanced object, PackedObject record) {
    List<FieldMapping> fields = state.mapping.fields();
    long eager = followedIn(state.mapping)[0];
    long pending = 0;
    for (int i = 0; i < fields.size(); i++) {
      FieldMapping field = fields.get(i);
      if (clashIn(record, field) != null) {
        field.clear(object);
        pending |= field.bit();
        continue;
      }
      boolean isStored = field.seekIn(cursor.on(record));
      if (field.isScalar()) {
        if (!isStored || !field.direct().readScalar(cursor, object)) {
          pending |= decodeInto(object, field, isStored, state);
        }
        continue;
      }
      FieldCursor.Kind kind = isStored ? cursor.kind() : FieldCursor.Kind.OTHER;
      if (kind == FieldCursor.Kind.NULL && isPlainNull(field)) {
        if (field.direct().form() == DirectField.Form.REFERENCE) {
          field.clear(object);
        } else {
          pending |= decodeInto(object, field, true, state);
        }
        continue;
      }
      Enhanced target =
          kind == FieldCursor.Kind.REFERENCE && (eager & field.bit()) != 0
              ? nextInstance(state, Objects.requireNonNull(soleTargetOf(field)))
              : null;
      field.set(object, target);
      pending |= target == null ? field.bit() : 0;
    }
    return pending;
  }

  /** Returns the target of a plain reference, or null if the field's codec is needed. */
  @Nullable Enhanced reference(ObjectState state, FieldMapping field) {
    ClassMapping type = soleTargetOf(field);
    if (type == null || !isAt(state, field, FieldCursor.Kind.REFERENCE)) {
      return null;
    }
    if (field.bit() != FieldLoader.SHARED_BIT) {
      followedIn(state.mapping)[0] |= field.bit();
    }
    return nextInstance(state, type);
  }

  /** Decodes a byte array or a list of references. Returns null if the field's codec is needed. */
  @Nullable Object part(ObjectState state, FieldMapping field) {
    DirectField.Form form = field.direct().form();
    if (form == DirectField.Form.BYTES) {
      return isAt(state, field, FieldCursor.Kind.BYTES) ? cursor.nextBytes() : null;
    }
    ClassMapping type = form == DirectField.Form.REFERENCES ? soleTargetOf(field) : null;
    return type != null && isAt(state, field, FieldCursor.Kind.ARRAY)
        ? nextList(state, type)
        : null;
  }

  private @Nullable Object nextList(ObjectState owner, ClassMapping type) {
    int count = cursor.nextArray();
    List<@Nullable Enhanced> list = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      FieldCursor.Kind kind = cursor.kind();
      Enhanced element = kind == FieldCursor.Kind.REFERENCE ? nextInstance(owner, type) : null;
      if (kind == FieldCursor.Kind.NULL) {
        cursor.nextNull();
      } else if (element == null) {
        return null;
      }
      list.add(element);
    }
    return TrackingProxy.track(list, List.class);
  }

  /** Returns null if the object already has an instance of another class. */
  private @Nullable Enhanced nextInstance(ObjectState owner, ClassMapping type) {
    long local = cursor.nextReference();
    long id = PeerIds.base(owner.id) + local;
    TransactionReads reads = space.readsOf(id);
    if (reads != null) {
      reads.prefetcher().referenceSeen(local);
    }
    Enhanced known = space.identities().instance(id);
    if (known == null) {
      return space.newInstance(id, type);
    }
    return type.type().isInstance(known) ? known : null;
  }

  private boolean isAt(ObjectState state, FieldMapping field, FieldCursor.Kind kind) {
    return field.seekIn(cursor.on(Objects.requireNonNull(state.record))) && cursor.kind() == kind;
  }

  private @Nullable ClassMapping soleTargetOf(FieldMapping field) {
    return field.direct().soleTarget(space.mapping());
  }

  /** Returns the field's bit if its value cannot be loaded, so that only its own use fails. */
  private long decodeInto(
      Enhanced object, FieldMapping field, boolean isStored, ObjectState state) {
    Value stored = isStored ? cursor.value() : null;
    try {
      field.set(object, field.decode(stored, new ReferenceDecoder(space, state.id)));
      return 0;
    } catch (MappingException toldAtItsUse) {
      field.clear(object);
      return field.bit();
    }
  }

  private @Nullable String clashIn(PackedObject record, FieldMapping field) {
    return field.formerNames().isEmpty() ? null : field.clashIn(field.rivalsIn(cursor.on(record)));
  }

  private static boolean isPlainNull(FieldMapping field) {
    return !field.mayChangeInPlace() && field.bit() != FieldLoader.SHARED_BIT;
  }

  private long[] followedIn(ClassMapping type) {
    if (type != lastType) {
      lastFollowed = followed.computeIfAbsent(type, unused -> new long[1]);
      lastType = type;
    }
    return lastFollowed;
  }
}
