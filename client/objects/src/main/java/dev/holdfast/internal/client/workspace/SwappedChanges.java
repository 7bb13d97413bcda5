package dev.holdfast.internal.client.workspace;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.Encoder;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.Cached;
import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.client.tracking.Binding;
import dev.holdfast.internal.client.tracking.Tracker;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes the values of changed objects out of the heap until they are next used. Each instance
 * stays, with every trap set. A value that could change unseen, or that refers to a new object,
 * stays in its field. Its workspace's lock must be held.
 */
final class SwappedChanges {
  private static final long SHARED_BIT = Enhanced.bit(Long.SIZE);

  /**
   * @param bits of the fields whose values are gone
   */
  private record Member(Enhanced object, long bits) {}

  private record Cluster(long number, List<Member> members, IdSet held) {}

  /**
   * An object that is back. Its record has its changes, so that its fields load as usual.
   *
   * @param original what a commit compares it with
   */
  private record Returned(Member member, Cached original) {}

  private final ObjectSpace space;
  private final Map<Long, Cluster> away = new HashMap<>();
  private final Map<Long, Returned> returned = new HashMap<>();

  SwappedChanges(ObjectSpace space) {
    this.space = space;
  }

  /** Swaps out this share of the changed objects in the heap, those that were changed first. */
  void swapOut(int percent, @Nullable ObjectState inUse) {
    List<Enhanced> present =
        space.changed().objects().stream()
            .filter(
                it ->
                    stateOf(it).record != null
                        && stateOf(it) != inUse
                        && !(it instanceof Participant))
            .toList();
    List<Member> members = new ArrayList<>();
    IdSet held = new IdSet();
    ByteSink out = new ByteSink();
    int count = (int) ((present.size() * (long) percent + 99) / 100);
    for (int i = 0; i < count; i++) {
      Member member = write(present.get(i), held, out);
      if (member != null) {
        members.add(member);
      }
      if (!members.isEmpty() && (out.size() >= SwapSpace.CLUSTER_BYTES || i == count - 1)) {
        long number = space.session().swapSpace().put(out);
        if (number == 0) {
          return;
        }
        send(new Cluster(number, members, held));
        members = new ArrayList<>();
        held = new IdSet();
        out = new ByteSink();
      }
    }
  }

  /** Brings back the whole cluster of an object that is changed and has no record. */
  void bringBack(ObjectState wanted) {
    Cluster cluster = Objects.requireNonNull(away.get(wanted.id));
    ByteSource in = space.session().swapSpace().get(cluster.number());
    for (Member member : cluster.members()) {
      ObjectState state = stateOf(member.object());
      Cached original = Cached.readFrom(in);
      Cached current = Cached.readFrom(in);
      // An earlier attempt may have run out of memory halfway.
      if (away.containsKey(state.id) && away.get(state.id).number() == cluster.number()) {
        fillScalars(member, current);
        returned.put(state.id, new Returned(member, original));
        away.remove(state.id);
        state.record = current;
      }
    }
    space.session().swapSpace().release(cluster.number());
  }

  /** Has every changed object be as if it had never left, for a commit. */
  void restoreAll() {
    while (!away.isEmpty()) {
      bringBack(stateOf(away.values().iterator().next().members().get(0).object()));
    }
    for (Returned each : List.copyOf(returned.values())) {
      ObjectState state = stateOf(each.member().object());
      space.spring(state, each.member().object(), each.member().bits());
      state.record = each.original();
      returned.remove(state.id);
    }
  }

  /** For a rollback, which needs none of them. */
  void discardAll() {
    away.values().forEach(cluster -> space.session().swapSpace().release(cluster.number()));
    away.clear();
    returned.clear();
  }

  void forEachHeld(LongConsumer visitor) {
    away.forEach(
        (id, cluster) -> {
          if (stateOf(cluster.members().get(0).object()).id == id) {
            cluster.held().forEach(visitor);
          }
        });
  }

  private void fillScalars(Member member, Cached record) {
    ObjectState state = stateOf(member.object());
    for (FieldMapping field : state.mapping.fields()) {
      if (field.isScalar() && (field.bit() & member.bits()) != 0) {
        field.set(
            member.object(),
            field.decode(field.storedIn(record.fields()), new References(space, state.id)));
      }
    }
  }

  /** Null if the object is too large to be stored as it is now. */
  private @Nullable Member write(Enhanced object, IdSet held, ByteSink out) {
    ObjectState state = stateOf(object);
    Cached record = Objects.requireNonNull(state.record);
    Returned earlier = returned.get(state.id);
    Map<String, Value> fields = new LinkedHashMap<>(record.fields());
    long bits = earlier == null ? 0 : earlier.member().bits() & state.pending;
    for (FieldMapping field : state.mapping.fields()) {
      Value value =
          field.bit() != SHARED_BIT && state.isDecoded(field)
              ? leaving(state, object, field)
              : null;
      if (value != null) {
        fields.put(field.name(), value);
        bits |= field.bit();
      }
    }
    Cached current = Cached.of(new StoredObject(state.id, record.type(), record.version(), fields));
    try {
      out.putRaw(
          current
              .writeTo((earlier == null ? record : earlier.original()).writeTo(new ByteSink()))
              .toArray());
    } catch (StoreException tooLarge) {
      return null;
    }
    current.forEachHeld(held::add);
    return new Member(object, bits);
  }

  /** The stored form of a value that may leave; otherwise null. */
  private @Nullable Value leaving(ObjectState state, Enhanced object, FieldMapping field) {
    Object value = field.get(object);
    Binding binding = state.binding(field);
    boolean bound =
        binding != null
            && binding.value() == value
            && binding.isComplete()
            && !binding.isShared()
            && !binding.isInCall();
    // A value that the field had before may be in the program's hands, and would come back instead.
    if (value == null
        || value instanceof Enhanced
        || (binding != null && !bound)
        || space.loader().watchlist().find(state.id, field) != null) {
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
                  Value reference = space.loader().comparison().reference(target);
                  mayLeave[0] &= reference instanceof Value.Ref;
                  return reference;
                }

                @Override
                public Object mutable(Object part) {
                  mayLeave[0] &= binding != null && binding.owns(part);
                  return Tracker.untracked(part);
                }
              });
      return mayLeave[0] ? stored : null;
    } catch (MappingException unstorable) {
      return null;
    }
  }

  private void send(Cluster cluster) {
    for (Member member : cluster.members()) {
      ObjectState state = stateOf(member.object());
      for (FieldMapping field : state.mapping.fields()) {
        if ((field.bit() & member.bits()) != 0) {
          field.clear(member.object());
          state.pending |= field.isScalar() ? 0 : field.bit();
        }
      }
      state.record = null;
      member.object().holdfastTraps(ObjectState.ALL_TRAPS);
      returned.remove(state.id);
      away.put(state.id, cluster);
    }
  }

  private static ObjectState stateOf(Enhanced object) {
    return Objects.requireNonNull(ObjectState.of(object));
  }
}
