package dev.holdfast.internal.client.instances;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Array;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Takes the values of changed objects out of the heap until they are next used. Each instance
 * stays, with every trap set. A value that could change unseen, or that refers to a new object,
 * stays in its field. The caller must hold the workspace's lock.
 */
public final class SwappedChanges {
  /** Receives a swapped-out object, its original record, and the values that were swapped out. */
  public interface AwayVisitor {
    void visit(Enhanced object, PackedObject original, Map<FieldMapping, Value> away);
  }

  private static final int ELEMENT_BYTES = 32;

  /** An object in a cluster, and the bits of its fields whose values are swapped out. */
  private record Member(Enhanced object, long bits) {
    ObjectState state() {
      return ObjectState.require(object);
    }

    boolean includes(FieldMapping field) {
      return (field.bit() & bits) != 0;
    }
  }

  private record Cluster(long number, List<Member> members, HeldReferences held) {}

  /**
   * An object that was swapped back in. Its record contains its changes, so that its fields load as
   * usual. A commit compares the object with {@code original}.
   */
  private record Returned(Member member, PackedObject original) {}

  private final ObjectSpace space;
  private final Map<Long, Cluster> away = new HashMap<>();
  private final Map<Long, Returned> returned = new HashMap<>();

  /** The changed objects in the heap that no swap has tried yet, oldest change first. */
  private final Deque<ObjectState> present = new ArrayDeque<>();

  private long presentBytes;

  SwappedChanges(ObjectSpace space) {
    this.space = space;
  }

  /** Notes a changed or returned object. Weighs the previous object, whose edit is now done. */
  void notePresent(ObjectState state) {
    if (!(state.get() instanceof CommitParticipant)) {
      presentBytes += present.isEmpty() ? 0 : weigh(present.getLast());
      present.add(state);
    }
  }

  /** Estimates the heap taken by the changed objects that could be swapped out. */
  long presentBytes() {
    return presentBytes;
  }

  /** Whether a cluster has come back since {@link #prepareCommit}. */
  public boolean hasReturned() {
    return !returned.isEmpty();
  }

  /** Whether an object was swapped back in, so that its record contains uncommitted changes. */
  boolean hasReturned(ObjectState state) {
    return !returned.isEmpty() && returned.containsKey(state.id);
  }

  /** Swaps out this percentage of the changed objects in the heap, oldest change first. */
  void swapOut(int percent, @Nullable ObjectState inUse) {
    boolean spared = inUse != null && present.removeLastOccurrence(inUse);
    int count = (int) ((present.size() * (long) percent + 99) / 100);
    presentBytes = presentBytes / 100 * (100 - percent);
    List<Enhanced> leaving = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      leaving.add(Objects.requireNonNull(present.remove().get()));
    }
    if (inUse != null && spared) {
      present.add(inUse);
    }
    swapOut(leaving);
  }

  private void swapOut(List<Enhanced> leaving) {
    List<Member> members = new ArrayList<>();
    HeldReferences held = new HeldReferences();
    ByteSink out = new ByteSink();
    int count = leaving.size();
    for (int i = 0; i < count; i++) {
      Member member = write(leaving.get(i), held, out);
      if (member != null) {
        members.add(member);
      }
      if (!members.isEmpty() && (out.size() >= SwapSpace.CLUSTER_BYTES || i == count - 1)) {
        long number = space.session().swapSpace().put(out);
        if (number == 0) {
          // The next swap tries these objects again.
          leaving.stream()
              .map(ObjectState::require)
              .filter(it -> it.record != null)
              .forEach(present::add);
          return;
        }
        send(new Cluster(number, members, held));
        members = new ArrayList<>();
        held = new HeldReferences();
        out = new ByteSink();
      }
    }
  }

  /** Brings back the whole cluster of an object that is changed and has no record. */
  void bringBack(ObjectState wanted) {
    Cluster cluster = Objects.requireNonNull(away.get(wanted.id));
    ByteSource in = space.session().swapSpace().get(cluster.number());
    for (Member member : cluster.members()) {
      ObjectState state = member.state();
      PackedObject original = PackedObject.readFrom(in);
      PackedObject current = PackedObject.readFrom(in);
      // An earlier attempt may have run out of memory halfway.
      if (away.containsKey(state.id) && away.get(state.id).number() == cluster.number()) {
        fillScalars(member, current);
        returned.put(state.id, new Returned(member, original));
        away.remove(state.id);
        state.record = current;
        notePresent(state);
        // Count the original record too, and the values that are yet to be decoded.
        presentBytes += space.records().weigh(original) + space.records().weigh(current);
      }
    }
    space.session().swapSpace().release(cluster.number());
  }

  /** Restores the returned objects as if they had never left. Other objects can stay away. */
  public void prepareCommit() {
    for (Cluster cluster : clusters()) {
      if (cluster.members().stream().anyMatch(SwappedChanges::isNeededInHeap)) {
        bringBack(cluster.members().get(0).state());
      }
    }
    // Loading a field may run a hashCode that brings another cluster back.
    while (hasReturned()) {
      for (Returned each : List.copyOf(returned.values())) {
        ObjectState state = each.member().state();
        space.traps().prepare(state, each.member().object(), each.member().bits(), 0, false);
        state.record = each.original();
        returned.remove(state.id);
      }
    }
  }

  /** Visits the swapped-out objects one cluster at a time, so a commit may exceed the heap. */
  public void forEachAway(AwayVisitor visitor) {
    for (Cluster cluster : clusters()) {
      if (hasReturned()) {
        return;
      }
      ByteSource in = space.session().swapSpace().get(cluster.number());
      for (Member member : cluster.members()) {
        PackedObject original = PackedObject.readFrom(in);
        Map<String, Value> current = PackedObject.readFrom(in).fields();
        Map<FieldMapping, Value> gone = new HashMap<>();
        for (FieldMapping field : member.state().mapping.fields()) {
          if (member.includes(field)) {
            gone.put(field, Objects.requireNonNull(current.get(field.name())));
          }
        }
        visitor.visit(member.object(), original, gone);
      }
    }
  }

  /** After a commit, makes the objects that stayed away load their new state at their next use. */
  public void committed() {
    for (Cluster cluster : clusters()) {
      for (Member member : cluster.members()) {
        space.session().forget(member.state().id);
        space.loader().invalidate(member.state());
      }
    }
    discardAll();
  }

  /** Drops all clusters and forgets the changed objects, as a rollback needs none of them. */
  public void discardAll() {
    clusters().forEach(cluster -> space.session().swapSpace().release(cluster.number()));
    present.clear();
    presentBytes = 0;
    away.clear();
    returned.clear();
  }

  void addHeldTo(HeldReferences held) {
    away.forEach(
        (id, cluster) -> {
          if (cluster.members().get(0).state().id == id) {
            held.addAll(cluster.held());
          }
        });
  }

  private List<Cluster> clusters() {
    Map<Long, Cluster> byNumber = new TreeMap<>();
    away.values().forEach(cluster -> byNumber.put(cluster.number(), cluster));
    return List.copyOf(byNumber.values());
  }

  /** Whether the program may have swapped-out nested collections, or set a field by reflection. */
  private static boolean isNeededInHeap(Member member) {
    ObjectState state = member.state();
    for (FieldMapping field : state.mapping.fields()) {
      FieldBinding binding = state.binding(field);
      boolean isGone = member.includes(field);
      if (isGone && binding != null && binding.collections().size() > 1) {
        return true;
      }
      if ((isGone || (!state.isDecoded(field) && !field.isScalar()))
          && !field.isClear(member.object())) {
        return true;
      }
    }
    return false;
  }

  /** Estimates the heap of an object's record, and of the values that an edit can make large. */
  private static long weigh(ObjectState state) {
    Enhanced object = state.get();
    if (object == null || state.record == null) {
      return 0;
    }
    long bytes = state.space.records().weigh(state.record);
    for (FieldMapping field : state.mapping.fields()) {
      Object value = field.get(object);
      Object real = value == null ? "" : TrackingProxy.untracked(value);
      if (real instanceof String text) {
        bytes += text.length();
      } else if (real.getClass().isArray()) {
        bytes += (long) Array.getLength(real) * (real instanceof byte[] ? 1 : Long.BYTES);
      } else if (real != value && real instanceof Collection<?> elements) {
        bytes += (long) elements.size() * ELEMENT_BYTES;
      } else if (real != value && real instanceof Map<?, ?> entries) {
        bytes += 2L * entries.size() * ELEMENT_BYTES;
      }
    }
    return bytes;
  }

  private void fillScalars(Member member, PackedObject record) {
    ObjectState state = member.state();
    for (FieldMapping field : state.mapping.fields()) {
      // A field that is not clear was set by reflection.
      if (field.isScalar() && member.includes(field) && field.isClear(member.object())) {
        field.set(
            member.object(),
            field.decode(field.storedIn(record.fields()), new ReferenceDecoder(space, state.id)));
      }
    }
  }

  /** Writes an object into a cluster. Returns null if the object is too large to be stored. */
  private @Nullable Member write(Enhanced object, HeldReferences held, ByteSink out) {
    ObjectState state = ObjectState.require(object);
    space.reflectedWrites().keepPending(state, object, ObjectState.ALL_TRAPS);
    PackedObject record = Objects.requireNonNull(state.record);
    Returned earlier = returned.get(state.id);
    Map<String, Value> fields = new LinkedHashMap<>(record.fields());
    long bits = earlier == null ? 0 : earlier.member().bits() & state.pending;
    for (FieldMapping field : state.mapping.fields()) {
      Value value =
          field.bit() != FieldLoader.SHARED_BIT && state.isDecoded(field)
              ? leaving(state, object, field)
              : null;
      if (value != null) {
        fields.put(field.name(), value);
        field.formerNames().forEach(fields::remove);
        bits |= field.bit();
      }
    }
    PackedObject current;
    try {
      current =
          PackedObject.of(new StoredObject(state.id, record.type(), record.version(), fields));
      out.putRaw(
          current
              .writeTo((earlier == null ? record : earlier.original()).writeTo(new ByteSink()))
              .toArray());
    } catch (StoreException tooLarge) {
      return null;
    }
    held.add(current, new RecordCursor());
    return new Member(object, bits);
  }

  /** Returns the stored form of a field's value, or null if the value must stay in the heap. */
  private @Nullable Value leaving(ObjectState state, Enhanced object, FieldMapping field) {
    Object value = field.get(object);
    FieldBinding binding = state.binding(field);
    boolean bound =
        binding != null
            && binding.value() == value
            && binding.isComplete()
            && !binding.isShared()
            && !binding.isInCall();
    // The program may still have the field's earlier value, which would be loaded instead.
    if (value == null
        || value instanceof Enhanced
        || (binding != null && !bound)
        || space.loans().find(state.id, field) != null) {
      return null;
    }
    boolean[] mayLeave = {true};
    try {
      Value stored =
          field.encode(
              value,
              new Encoder() {
                @Override
                public Value reference(Enhanced target) {
                  Value reference = space.comparison().reference(target);
                  mayLeave[0] &= reference instanceof Value.Ref;
                  return reference;
                }

                @Override
                public Object mutable(Object part, PartCodec codec) {
                  boolean isUnlent = part == value && state.isUnlent(field);
                  mayLeave[0] &= isUnlent || (binding != null && binding.owns(part));
                  return TrackingProxy.untracked(part);
                }
              });
      return mayLeave[0] ? stored : null;
    } catch (MappingException unstorable) {
      return null;
    }
  }

  private void send(Cluster cluster) {
    for (Member member : cluster.members()) {
      ObjectState state = member.state();
      for (FieldMapping field : state.mapping.fields()) {
        if (member.includes(field)) {
          field.clear(member.object());
          state.pending |= field.isScalar() ? 0 : field.bit();
        }
      }
      state.setUnlent(state.unlent() & ~member.bits());
      state.record = null;
      member.object().holdfastTraps(ObjectState.ALL_TRAPS);
      returned.remove(state.id);
      away.put(state.id, cluster);
    }
  }
}
