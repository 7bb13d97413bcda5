package dev.holdfast.internal.client.commit;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.instances.CommitParticipant;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.PeerNames;
import dev.holdfast.internal.client.instances.PendingChanges;
import dev.holdfast.internal.client.instances.TreeNode;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.lending.UnstorableChanges;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.CarryContext;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.mapping.codec.StoredForms;
import dev.holdfast.internal.client.mapping.codec.TypeArguments;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.sets.SetContent;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.Labels;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to commit a workspace. It compares the objects that were written to with their
 * records, finds new objects from there, breadth-first, and changes nothing in memory until the
 * commit has succeeded. The caller must hold the workspace's lock.
 */
final class Committer implements Encoder {
  /** The stored field of a {@link dev.holdfast.Counter}. */
  private static final String COUNTER_FIELD = "value";

  private record Rewrite(Enhanced object, Map<String, Value> set, List<String> unset) {}

  private final ObjectSpace space;
  private final CommitSender sender;
  private final NewObjects created;
  private final List<Rewrite> rewrites = new ArrayList<>();
  private final Memberships memberships;
  private final Rebinder rebinder;
  private final PastValues pastValues;
  private final ReplicaDirectives directives;
  private final UnstorableChanges unstorable;
  private final UnknownPartKeeper unknownParts;

  private final List<CommitParticipant> participants = new ArrayList<>();
  private PartCount parts = new PartCount();
  private final PeerNames peerNames;

  private boolean hasPeerReference;

  private boolean hasForeignInstance;
  private boolean hasChanges;
  private long seq = FieldBinding.UNKNOWN;

  /** The new and changed objects. Null except in a rehearsal. */
  private @Nullable List<Enhanced> found;

  Committer(ObjectSpace space, UnstorableChanges unstorable) {
    this.space = space;
    this.unstorable = unstorable;
    this.peerNames = new PeerNames(space.session().peers());
    this.pastValues = new PastValues(space);
    this.rebinder = new Rebinder(space);
    this.unknownParts = new UnknownPartKeeper(space);
    this.directives = new ReplicaDirectives(space, this);
    this.sender = new CommitSender(space.session(), space.reads());
    this.memberships = new Memberships(space, sender, this);
    this.created = new NewObjects(space, sender, this, memberships);
  }

  /**
   * Commits. Returns false, having committed nothing, if the program's own code has brought swapped
   * objects back meanwhile. Their changes would be missed, so the caller must try again.
   */
  boolean commit() {
    try {
      gather();
      directives.sendTo(sender);
      if (space.swapped().hasReturned()) {
        abandon();
        return false;
      }
      seq = send();
    } catch (RuntimeException | Error e) {
      abandon();
      throw e;
    }
    rewrites.forEach(this::settle);
    created.settle(seq);
    memberships.committed();
    sender.finish();
    directives.committed();
    participants.forEach(CommitParticipant::finish);
    unstorable.committed();
    rebinder.rebind();
    space.swapped().committed();
    space.changed().increments().keySet().forEach(this::forget);
    space.changed().clear();
    return true;
  }

  /** The number of the commit, or {@link FieldBinding#UNKNOWN} if nothing had to be sent. */
  long seq() {
    return seq;
  }

  /**
   * Returns the objects that a commit would create or change, and sends nothing. Returns null where
   * {@link #commit} would return false.
   */
  @Nullable List<Enhanced> rehearse() {
    List<Enhanced> objects = new ArrayList<>();
    found = objects;
    sender.discard();
    try {
      gather();
      for (int i = 0; i < created.size(); i++) {
        objects.add(created.get(i));
      }
      return space.swapped().hasReturned() ? null : objects;
    } finally {
      abandon();
      sender.finish();
    }
  }

  @Override
  public Value reference(Enhanced object) {
    ObjectState state = created.stateOf(object);
    if (state.space().session() != space.session() || (state.id() < 0 && state.space() != space)) {
      throw new MappingException(
          "a "
              + object.getClass().getName()
              + " belongs to another store, or another thread is"
              + " committing it; link a copy",
          null);
    }
    PastValues.admit(state, object);
    hasForeignInstance |= state.space() != space;
    if (PeerIds.isInPeer(state.id())) {
      hasPeerReference = true;
      return space.session().peers().comparable(state.id());
    }
    return state.id() >= 0 ? Value.ref(state.id()) : Value.newRef(Labels.ofNumber(~state.id()));
  }

  @Override
  public void declare(Enhanced object, TypeArguments arguments) {
    ObjectState state = SetContent.isSet(object) ? ObjectState.require(object) : null;
    if (state != null && state.id() < 0) {
      state.declare(arguments);
    }
  }

  @Override
  public Object mutable(Object value, PartCodec codec) {
    unstorable.noteStored(value);
    directives.noteStored(value);
    if (pastValues.has(value)) {
      hasForeignInstance = true;
    } else {
      parts.note(value);
    }
    return TrackingProxy.untracked(value);
  }

  @Override
  public CarryContext carrying() {
    return unknownParts;
  }

  @Override
  public void encoded(Object tracked, Value stored) {
    unknownParts.noteEncoded(tracked, stored);
  }

  /** Returns the stored form of a new object's field, using the field's codec. */
  Value encodeField(ObjectState state, Enhanced object, FieldMapping field) {
    Value now = unknownParts.inNewField(state, field, encode(state, object, field));
    reloadIfCarried(state);
    return withPeerNames(now, null);
  }

  /** Notes that the commit stores a value that can change in place, and has no nested part. */
  void storesWhole(ObjectState state, FieldMapping field, Object value) {
    unstorable.noteStored(value);
    directives.noteStored(value);
    if (pastValues.has(value)) {
      rebinder.addToReload(state);
    } else {
      rebinder.addWhole(state, field, value);
    }
  }

  private void abandon() {
    created.abandon();
    sender.abandon();
  }

  private void gather() {
    PendingChanges changed = space.changed();
    // Loop by index, here and below, since encoding adds to these lists.
    for (int i = 0; i < changed.objects().size(); i++) {
      prepare(changed.objects().get(i));
    }
    for (int i = 0; i < changed.objects().size(); i++) {
      Enhanced object = changed.objects().get(i);
      PackedObject record = ObjectState.require(object).record();
      if (record != null) {
        rewrites.add(sendUpdate(object, record, Map.of()));
      }
    }
    space.swapped().forEachAway(this::sendUpdate);
    changed.increments().forEach(this::sendIncrement);
    changed.roots().forEach(this::sendRoot);
    hasChanges |= !changed.pins().isEmpty() || !changed.members().isEmpty();
    memberships.begin();
    directives.findPinned();
    for (int i = 0; i < created.size(); i++) {
      prepare(created.get(i));
      created.send(i);
    }
    memberships.sendAdditions();
  }

  private long send() {
    unstorable.requireNone();
    if (!hasChanges) {
      return FieldBinding.UNKNOWN;
    }
    space.reads().forEachRead(sender::read);
    space.reads().checks().forEach(sender::query);
    return sender.commit(space.changed().note());
  }

  private void prepare(Enhanced object) {
    if (object instanceof CommitParticipant participant) {
      participants.add(participant);
      participant.prepare(this);
    }
  }

  /** Sends an object's changed fields. {@code away} has the values that are swapped out. */
  private Rewrite sendUpdate(Enhanced object, PackedObject record, Map<FieldMapping, Value> away) {
    ObjectState state = ObjectState.require(object);
    Map<String, Value> before = record.fields();
    Map<String, Value> set = new LinkedHashMap<>();
    List<String> unset = new ArrayList<>();
    for (FieldMapping field : state.mapping().fields()) {
      if (away.containsKey(field) || space.records().isLoaded(state, record, field)) {
        Value now = away.containsKey(field) ? away.get(field) : encode(state, object, field);
        Value stored = field.storedIn(before);
        // A field with rival values under two names has a value only once it was assigned.
        if (field.clashIn(before) != null
            || !space.comparison().matches(state.id(), field, now, stored)) {
          Value carried = unknownParts.inField(state, field, stored, now);
          set.put(
              field.name(), withPeerNames(inStoredForms(state, field, stored, carried), stored));
          directives.noteChanged(state, field);
          field.formerNames().stream().filter(before::containsKey).forEach(unset::add);
        }
      }
    }
    reloadIfCarried(state);
    space.session().marks().addTo(set, object, before);
    if (!set.isEmpty()) {
      hasChanges = true;
      if (found != null) {
        found.add(object);
      }
      Update update = FieldDeltas.update(state.id(), state.version(), before, set, unset);
      sender.update(update, HeapEstimates.ofRecord(set));
    } else {
      // A refresh forgets that the object was read, but does not renew its values.
      space.reads().dependOn(state.id(), state.version());
    }
    return new Rewrite(object, set, unset);
  }

  /** See {@link StoredForms}. */
  private Value inStoredForms(
      ObjectState state, FieldMapping field, @Nullable Value stored, Value now) {
    if (!space.mapping().unknownComponents().hasMetOtherForm()
        || !(stored instanceof Value.Array
            || stored instanceof Value.Struct
            || stored instanceof Value.Tagged)
        || TreeNode.class.isAssignableFrom(state.mapping().type())
        || hasPeerReference
        || ValueShapes.contains(stored, Value.PeerRef.class)
        || field.hasFallback(stored)) {
      return now;
    }
    Value kept =
        space
            .comparison()
            .ownFormOf(state.id(), field, stored)
            .map(own -> StoredForms.keep(stored, own, now))
            .orElse(now);
    if (kept.equals(now)) {
      return now;
    }
    Optional<Value> meant = loadedForm(state, field, now);
    return meant.isPresent() && meant.equals(loadedForm(state, field, kept)) ? kept : now;
  }

  /** Returns what a value would load as, without the new objects, which cannot be loaded yet. */
  private Optional<Value> loadedForm(ObjectState state, FieldMapping field, Value value) {
    Value known =
        FieldDeltas.mapReferences(
            value, reference -> reference instanceof Value.NewRef ? Value.NULL : reference);
    return space.comparison().ownFormOf(state.id(), field, known);
  }

  private void sendIncrement(long id, long amount) {
    Update update =
        Update.of(id, Condition.ALWAYS).withIncrement(COUNTER_FIELD, BigDecimal.valueOf(amount));
    hasChanges = true;
    sender.update(update, HeapEstimates.ofRecord(Map.of()));
  }

  private void sendRoot(String name, @Nullable Object value) {
    hasChanges = true;
    Value now = unknownParts.inRoot(name, value, RootAccess.encode(space, name, value, this));
    unknownParts.takeCarried();
    sender.root(name, withPeerNames(now, null));
    space.session().forget(StoredObject.ROOTS_ID);
  }

  private Value encode(ObjectState state, Enhanced object, FieldMapping field) {
    Object value = field.get(object);
    hasForeignInstance = false;
    unknownParts.beginField(state, field);
    Value encoded = field.encode(value, this);
    if (hasForeignInstance) {
      rebinder.addToReload(state);
    }
    if (!parts.isEmpty() || (state.id() >= 0 && field.mayChangeInPlace())) {
      rebinder.add(state, field, value, parts);
      parts = new PartCount();
    }
    return encoded;
  }

  /** Loading the object again gives its Java values the parts that were carried over. */
  private void reloadIfCarried(ObjectState state) {
    if (unknownParts.takeCarried()) {
      rebinder.addToReload(state);
    }
  }

  private Value withPeerNames(Value encoded, @Nullable Value before) {
    return hasPeerReference ? peerNames.nameReferences(encoded, before) : encoded;
  }

  private void settle(Rewrite rewrite) {
    ObjectState state = ObjectState.require(rewrite.object());
    PackedObject record = Objects.requireNonNull(state.record());
    if (!rewrite.set().isEmpty()) {
      Map<String, Value> fields = new LinkedHashMap<>(record.fields());
      fields.putAll(rewrite.set());
      fields.keySet().removeAll(rewrite.unset());
      record = remember(state, record.type(), fields);
    }
    space.settle(state, rewrite.object(), record.version(), record, space.records().weigh(record));
  }

  private PackedObject remember(ObjectState state, String type, Map<String, Value> fields) {
    Map<String, Value> resolved =
        FieldDeltas.mapReferences(
            fields,
            reference ->
                reference instanceof Value.NewRef newRef
                    ? Value.ref(sender.id((int) Labels.numberOf(newRef.label())))
                    : reference);
    PackedObject record =
        PackedObject.encode(
            new StoredObject(state.id(), type, seq, resolved), space.session().names());
    // The service adds an increment to its own value, which the client may not know.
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
}
