package dev.holdfast.internal.client.commit;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.instances.ImmutablePayload;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.DirectField;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.client.session.MigrationMark;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.sets.NewObjectWatch;
import dev.holdfast.internal.client.sets.SetContent;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The objects that one attempt to commit creates, in the order in which it finds them. Each is
 * encoded straight into the request. The caller must hold the workspace's lock.
 */
final class NewObjects {
  /** A commit that creates more is a bulk load, which would only flood the cache. */
  private static final int MOST_REMEMBERED = 4_096;

  private static final int FIRST_CAPACITY = 8;

  private final ObjectSpace space;
  private final CommitSender sender;
  private final Committer committer;
  private final Memberships memberships;
  private final List<Enhanced> objects = new ArrayList<>();
  private int[] weights = new int[FIRST_CAPACITY];
  private @Nullable ClassMapping lastType;

  NewObjects(ObjectSpace space, CommitSender sender, Committer committer, Memberships memberships) {
    this.memberships = memberships;
    this.space = space;
    this.sender = sender;
    this.committer = committer;
  }

  int size() {
    return objects.size();
  }

  Enhanced get(int position) {
    return objects.get(position);
  }

  /** Returns an object's state. A new object gets its state now, with the id {@code ~position}. */
  ObjectState stateOf(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state == null) {
      if (lastType == null || lastType.type() != object.getClass()) {
        lastType = space.mapping().of(object.getClass());
      }
      NewObjectWatch.end(object);
      state = new ObjectState(object, space, lastType, ObjectState.FIRST_NEW - objects.size());
      objects.add(object);
      object.holdfastTrap(state);
    }
    return state;
  }

  /** Adds an object to the request. Encoding it may find more new objects. */
  void send(int position) {
    Enhanced object = objects.get(position);
    ObjectState state = stateOf(object);
    Drafts out = sender.drafts();
    int valueWeight;
    try {
      valueWeight =
          object instanceof ImmutablePayload payload
              ? encode(state, payload, out)
              : encode(state, object, out);
      out.checkLastSize();
    } catch (StoreException e) {
      throw new HoldfastException(
          "cannot store a new " + object.getClass().getName() + ": " + e.getMessage(), e);
    }
    int bytes = out.bodyBytes(out.size() - 1);
    int references = out.referenceCount(out.size() - 1);
    weights = position < weights.length ? weights : Arrays.copyOf(weights, 2 * position);
    weights[position] = HeapEstimates.ofFilled(bytes, references) + valueWeight;
    sender.created(
        HeapEstimates.ofDecoded(bytes, state.mapping().fields().size(), references) + valueWeight);
  }

  /** Gives the objects their ids and their version, after the commit has succeeded. */
  void settle(long seq) {
    boolean remembers = !sender.hasStaged() && objects.size() <= MOST_REMEMBERED;
    for (int position = 0; position < objects.size(); position++) {
      Enhanced object = objects.get(position);
      ObjectState state = stateOf(object);
      state.storedAs(sender.id(position));
      if (!(object instanceof ImmutablePayload)) {
        PackedObject record = remembers ? sender.object(position, seq) : null;
        if (record != null) {
          space.session().remember(record);
        }
        space.settle(state, object, seq, record, weights[position]);
      }
    }
  }

  /** Makes the objects unstored again, after the commit has failed. */
  void abandon() {
    objects.forEach(object -> object.holdfastTrap(null));
  }

  private static int encode(ObjectState state, ImmutablePayload payload, Drafts out) {
    out.add(state.mapping().typeName(), payload.fields());
    return 0;
  }

  /** Encodes an object, and returns the weight of the fields that needed their codecs. */
  private int encode(ObjectState state, Enhanced object, Drafts out) {
    if (SetContent.isSet(object)) {
      out.add(state.mapping().typeName(), memberships.create(object));
      return 0;
    }
    List<MigrationMark> marks = space.session().marks().of(object.getClass());
    if (!marks.isEmpty()) {
      return encodeMarked(state, object, marks, out);
    }
    List<FieldMapping> fields = state.mapping().fields();
    int weight = 0;
    out.begin(state.mapping().typeName(), fields.size());
    for (int i = 0; i < fields.size(); i++) {
      FieldMapping field = fields.get(i);
      out.name(field.name());
      weight += put(state, object, field, out);
    }
    out.end();
    return weight;
  }

  /** Encodes an object with the marks of its migrations, since a new object needs no step. */
  private int encodeMarked(
      ObjectState state, Enhanced object, List<MigrationMark> marks, Drafts out) {
    List<FieldMapping> fields = state.mapping().fields();
    Map<String, Value> copied = new HashMap<>();
    int weight = 0;
    out.begin(state.mapping().typeName(), fields.size() + marks.size());
    for (FieldMapping field : fields) {
      out.name(field.name());
      if (marks.stream().anyMatch(mark -> mark.copied().contains(field.name()))) {
        Value value = committer.encodeField(state, object, field);
        copied.put(field.name(), value);
        weight += HeapEstimates.of(value);
        out.put(value);
      } else {
        weight += put(state, object, field, out);
      }
    }
    for (MigrationMark mark : marks) {
      out.name(mark.field());
      out.put(mark.valueFor(copied));
    }
    out.end();
    return weight;
  }

  /** Writes a field's value, and returns its weight if it needed its codec. */
  private int put(ObjectState state, Enhanced object, FieldMapping field, Drafts out) {
    if (field.direct().writeScalar(object, out) || putDirectly(state, object, field, out)) {
      return 0;
    }
    Value value = committer.encodeField(state, object, field);
    out.put(value);
    return HeapEstimates.of(value);
  }

  /** Returns false, having written nothing, for a value that needs its codec. */
  private boolean putDirectly(ObjectState state, Enhanced object, FieldMapping field, Drafts out) {
    DirectField direct = field.direct();
    DirectField.Form form = direct.form();
    if (form == DirectField.Form.OTHER) {
      return false;
    }
    Object value = field.get(object);
    if (value == null || (form == DirectField.Form.REFERENCE && isPlain(value, direct))) {
      putReference(value, out);
      return true;
    }
    if (form == DirectField.Form.BYTES) {
      out.putBytes((byte[]) value);
    } else if (form != DirectField.Form.REFERENCES || !putList(value, direct, out)) {
      return false;
    }
    committer.storesWhole(state, field, value);
    return true;
  }

  private boolean putList(Object value, DirectField direct, Drafts out) {
    if (!(TrackingProxy.untracked(value) instanceof ArrayList<?> list)
        || list.getClass() != ArrayList.class) {
      return false;
    }
    int count = list.size();
    for (int i = 0; i < count; i++) {
      Object element = list.get(i);
      if (element != null && !isPlain(element, direct)) {
        return false;
      }
    }
    out.beginArray(count);
    for (int i = 0; i < count; i++) {
      putReference(list.get(i), out);
    }
    return true;
  }

  private void putReference(@Nullable Object plain, Drafts out) {
    if (plain == null) {
      out.putNull();
    } else {
      out.putReference(stateOf((Enhanced) plain).id());
    }
  }

  /** Whether a value is a new object, or an instance of this workspace that is not in a peer. */
  private boolean isPlain(Object value, DirectField direct) {
    if (!(value instanceof Enhanced object) || !direct.accepts(object)) {
      return false;
    }
    ObjectState state = ObjectState.of(object);
    return state == null || (state.space() == space && !PeerIds.isInPeer(state.id()));
  }
}
