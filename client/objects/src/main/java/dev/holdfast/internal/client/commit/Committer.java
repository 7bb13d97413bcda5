package dev.holdfast.internal.client.commit;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.cache.Cached;
import dev.holdfast.internal.client.cache.Weights;
import dev.holdfast.internal.client.instances.CommitParticipant;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.Payload;
import dev.holdfast.internal.client.instances.PeerNames;
import dev.holdfast.internal.client.instances.PendingChanges;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.lending.UnstorableChanges;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.Encoder;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.PartCodec;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Submission;
import dev.holdfast.internal.client.tracking.Binding;
import dev.holdfast.internal.client.tracking.Tracker;
import dev.holdfast.internal.engine.format.Deltas;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.Members;
import dev.holdfast.internal.offline.Directives;
import dev.holdfast.internal.store.Condition;
import dev.holdfast.internal.store.NewObject;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.store.Update;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to commit a workspace. It compares the objects that were written to with their
 * records, finds new objects from there, breadth-first, and changes nothing in memory until the
 * commit has succeeded. Its workspace's lock must be held.
 */
final class Committer implements Encoder {
  /** A commit that creates more is a bulk load, which would only flood the cache. */
  private static final int MOST_REMEMBERED = 4_096;

  private record Rewrite(Enhanced object, Map<String, Value> set, List<String> unset) {}

  private final ObjectSpace space;
  private final Submission submission;
  private final List<Enhanced> created = new ArrayList<>();
  private final List<String> labels = new ArrayList<>();
  private final LongList createdWeights = new LongList();
  private final List<Rewrite> rewrites = new ArrayList<>();
  private final Rebinder rebinder;
  private final UnstorableChanges unstorable;

  /** Of the new objects, if they are few. */
  private final List<Map<String, Value>> createdFields = new ArrayList<>();

  private final List<CommitParticipant> participants = new ArrayList<>();
  private PartCount parts = new PartCount();
  private final PeerNames peerNames;

  /** Whether it has met a reference into a peer. */
  private boolean crosses;

  private boolean borrows;
  private boolean hasChanges;

  Committer(ObjectSpace space, UnstorableChanges unstorable) {
    this.space = space;
    this.unstorable = unstorable;
    this.peerNames = new PeerNames(space.session().peers());
    this.rebinder = new Rebinder(space);
    this.submission = new Submission(space.session(), space.reading());
  }

  /**
   * Returns false, having committed nothing, if the program's own code has brought swapped objects
   * back meanwhile. Their changes would be missed, so it takes another attempt.
   */
  boolean commit() {
    long seq;
    try {
      gather();
      if (space.swapped().hasReturned()) {
        abandon();
        return false;
      }
      seq = send();
    } catch (RuntimeException | Error e) {
      abandon();
      throw e;
    }
    rewrites.forEach(rewrite -> settle(rewrite, seq));
    for (int i = 0; i < created.size(); i++) {
      settleCreated(i, seq);
    }
    participants.forEach(CommitParticipant::finish);
    unstorable.committed();
    rebinder.rebind();
    space.swapped().committed();
    space.changed().increments().keySet().forEach(this::forget);
    space.changed().clear();
    return true;
  }

  @Override
  public Value reference(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state == null) {
      ClassMapping type = space.mapping().of(object.getClass());
      state = new ObjectState(object, space, type, ObjectState.FIRST_NEW - created.size());
      object.holdfastTrap(state);
      labels.add(Integer.toString(created.size(), Character.MAX_RADIX));
      created.add(object);
    }
    if (state.space().session() != space.session() || (state.id() < 0 && state.space() != space)) {
      throw new MappingException(
          "a "
              + object.getClass().getName()
              + " belongs to another store, or another thread is"
              + " committing it; link a copy",
          null);
    }
    borrows |= state.space() != space;
    if (PeerIds.isInPeer(state.id())) {
      crosses = true;
      return space.session().peers().comparable(state.id());
    }
    return state.id() >= 0
        ? Value.ref(state.id())
        : Value.newRef(labels.get((int) (ObjectState.FIRST_NEW - state.id())));
  }

  @Override
  public Object mutable(Object value, PartCodec codec) {
    unstorable.noteStored(value);
    parts.note(value);
    return Tracker.untracked(value);
  }

  private void abandon() {
    created.forEach(object -> object.holdfastTrap(null));
    submission.abandon();
  }

  private void gather() {
    PendingChanges changed = space.changed();
    // By index, here and below: encoding adds to these lists.
    for (int i = 0; i < changed.objects().size(); i++) {
      prepare(changed.objects().get(i));
    }
    for (int i = 0; i < changed.objects().size(); i++) {
      Enhanced object = changed.objects().get(i);
      Cached record = stateOf(object).record();
      if (record != null) {
        rewrites.add(sendUpdate(object, record, Map.of()));
      }
    }
    space.swapped().forEachAway(this::sendUpdate);
    changed.increments().forEach(this::sendIncrements);
    changed.roots().forEach(this::sendRoot);
    if (!changed.pins().isEmpty() || !changed.merges()) {
      sendDirectives(changed);
    }
    for (int i = 0; i < created.size(); i++) {
      prepare(created.get(i));
      sendCreated(i);
    }
  }

  private long send() {
    unstorable.requireNone();
    if (!hasChanges) {
      return Binding.UNKNOWN;
    }
    space.reading().forEachRead(submission::read);
    return submission.commit();
  }

  private void prepare(Enhanced object) {
    if (object instanceof CommitParticipant participant) {
      participants.add(participant);
      participant.prepare(this);
    }
  }

  /**
   * @param away the stored forms of its fields that are swapped out
   */
  private Rewrite sendUpdate(Enhanced object, Cached record, Map<FieldMapping, Value> away) {
    ObjectState state = stateOf(object);
    Map<String, Value> before = space.loader().fieldsOf(record);
    Map<String, Value> set = new LinkedHashMap<>();
    List<String> unset = new ArrayList<>();
    for (FieldMapping field : state.mapping().fields()) {
      if (away.containsKey(field) || state.isDecoded(field) || field.isScalar()) {
        Value now = away.containsKey(field) ? away.get(field) : encode(state, object, field);
        Value stored = field.storedIn(before);
        if (!space.loader().comparison().matches(state.id(), field, now, stored)) {
          set.put(field.name(), spelled(now, stored));
          field.formerNames().stream().filter(before::containsKey).forEach(unset::add);
        }
      }
    }
    if (!set.isEmpty()) {
      hasChanges = true;
      Update update = Deltas.update(state.id(), state.version(), before, set, unset);
      submission.update(update, Weights.ofRecord(set));
    } else {
      // A refresh has forgotten that it was read, but has not renewed its values.
      space.reading().dependOn(state.id(), state.version());
    }
    return new Rewrite(object, set, unset);
  }

  private void sendIncrements(long id, Map<String, Long> amounts) {
    Update update = Update.of(id, Condition.ALWAYS);
    for (Map.Entry<String, Long> amount : amounts.entrySet()) {
      update = update.withIncrement(amount.getKey(), BigDecimal.valueOf(amount.getValue()));
    }
    hasChanges = true;
    submission.update(update, Weights.ofRecord(Map.of()));
  }

  private void sendRoot(String name, @Nullable Object value) {
    hasChanges = true;
    submission.root(name, spelled(Roots.encode(space, name, value, this), null));
    space.session().forget(StoredObject.ROOTS_ID);
  }

  private void sendDirectives(PendingChanges changed) {
    List<Value> pin = new ArrayList<>();
    List<Value> unpin = new ArrayList<>();
    changed.pins().forEach((object, pinned) -> (pinned ? pin : unpin).add(reference(object)));
    hasChanges |= !changed.pins().isEmpty();
    submission.update(
        new Directives(pin, unpin, changed.merges()).asUpdate(), Weights.ofRecord(Map.of()));
  }

  private void sendCreated(int position) {
    Enhanced object = created.get(position);
    ObjectState state = stateOf(object);
    List<FieldMapping> fields = state.mapping().fields();
    String[] names = new String[fields.size()];
    Value[] values = new Value[names.length];
    for (int i = 0; i < names.length; i++) {
      names[i] = fields.get(i).name();
      values[i] = spelled(encode(state, object, fields.get(i)), null);
    }
    Map<String, Value> encoded =
        object instanceof Payload payload ? payload.fields() : Members.of(names, values);
    int weight = Weights.ofRecord(encoded);
    createdWeights.add(weight);
    submission.create(
        new NewObject(labels.get(position), state.mapping().typeName(), encoded), weight);
    if (submission.hasStaged() || position >= MOST_REMEMBERED) {
      createdFields.clear();
    } else {
      createdFields.add(encoded);
    }
  }

  private Value encode(ObjectState state, Enhanced object, FieldMapping field) {
    Object value = field.get(object);
    borrows = false;
    Value encoded = field.encode(value, this);
    if (borrows) {
      rebinder.addBorrower(state);
    }
    if (!parts.isEmpty() || (state.id() >= 0 && field.mayChangeInPlace())) {
      rebinder.add(state, field, value, parts);
      parts = new PartCount();
    }
    return encoded;
  }

  private Value spelled(Value encoded, @Nullable Value before) {
    return crosses ? peerNames.spell(encoded, before) : encoded;
  }

  private void settle(Rewrite rewrite, long seq) {
    ObjectState state = stateOf(rewrite.object());
    Cached record = Objects.requireNonNull(state.record());
    if (!rewrite.set().isEmpty()) {
      Map<String, Value> fields = new LinkedHashMap<>(space.loader().fieldsOf(record));
      fields.putAll(rewrite.set());
      fields.keySet().removeAll(rewrite.unset());
      record = remember(state, record.type(), seq, fields);
    }
    space.settle(state, rewrite.object(), record.version(), record, record.filledWeight());
  }

  private void settleCreated(int position, long seq) {
    Enhanced object = created.get(position);
    ObjectState state = stateOf(object);
    state.storedAs(submission.id(position));
    if (object instanceof Payload) {
      return;
    }
    Cached record =
        position < createdFields.size()
            ? remember(state, state.mapping().typeName(), seq, createdFields.get(position))
            : null;
    space.settle(state, object, seq, record, (int) createdWeights.get(position));
  }

  private Cached remember(ObjectState state, String type, long seq, Map<String, Value> fields) {
    Map<String, Value> resolved =
        Deltas.mapReferences(
            fields,
            reference ->
                reference instanceof Value.NewRef newRef
                    ? Value.ref(
                        submission.id(Integer.parseInt(newRef.label(), Character.MAX_RADIX)))
                    : reference);
    Cached record = Cached.of(new StoredObject(state.id(), type, seq, resolved));
    // The service adds an increment to what it has, which may be more than we know.
    if (!space.changed().increments().containsKey(state.id())) {
      space.session().remember(record);
    }
    return record;
  }

  private void forget(long id) {
    space.session().forget(id);
    ObjectState state = space.stateOf(id);
    if (state != null) {
      space.hollow(state);
    }
  }

  private static ObjectState stateOf(Enhanced object) {
    return Objects.requireNonNull(ObjectState.of(object));
  }
}
