package dev.holdfast.internal.client.instances;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.runtime.Enhanced;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields that were set without springing a trap, as reflection does, by comparing the
 * objects that a write has reached with their records. The caller must hold the workspace's lock.
 */
public final class ReflectedWrites {
  private static final int INSTANCE_BYTES = 128;

  /** A field that was set without a trap, and its value. */
  record Write(FieldMapping field, @Nullable Object value) {}

  private final ObjectSpace space;

  /** The latest objects that were reached, which the JVM must not collect before the comparison. */
  private final Deque<Enhanced> latest = new ArrayDeque<>();

  /** The objects that left {@link #latest} to save memory. The program may still have them. */
  private final List<ObjectState> earlier = new ArrayList<>();

  private int earlierAlive;

  /** The number of the last write transaction that was rolled back. */
  private int lastRolledBack;

  ReflectedWrites(ObjectSpace space) {
    this.space = space;
  }

  /** Notes that the transaction has got a reference to an object. */
  void reach(ObjectState state, Enhanced object) {
    if (state.reachedIn != space.transactionNumber()) {
      state.reachedIn = space.transactionNumber();
      if (space.isWriting() && isProgramsOwn(state, object)) {
        latest.add(object);
      }
    }
  }

  /** Stops keeping alive more objects than the memory allows. */
  void trim() {
    while (!latest.isEmpty()
        && !space.session().options().exactReflection()
        && latest.size() > space.memory().bytes() / INSTANCE_BYTES) {
      ObjectState state = ObjectState.require(latest.element());
      adopt(state);
      latest.remove();
      earlier.add(state);
      if (earlier.size() > 2 * earlierAlive) {
        earlier.removeIf(each -> each.refersTo(null));
        earlierAlive = earlier.size() + 1_000;
      }
    }
  }

  /** About how many objects {@link #adoptAll} would compare. */
  public int size() {
    return latest.size() + earlier.size() + space.changed().objects().size();
  }

  /** Marks all objects that were set by reflection as changed. */
  public void adoptAll() {
    reached().forEach(this::adopt);
    for (Enhanced object : space.changed().objects()) {
      keepPending(ObjectState.require(object), object, ObjectState.ALL_TRAPS);
    }
  }

  /** Marks an object as changed if it was set by reflection, and returns whether it was. */
  boolean adopt(ObjectState state) {
    Enhanced object = state.get();
    if (object == null
        || !space.isWriting()
        || state.reachedIn != space.transactionNumber()
        || state.dirty
        || find(state, object).isEmpty()) {
      return false;
    }
    space.traps().prepare(state, object, Enhanced.WRITE, true);
    return true;
  }

  /** Notes a rollback, and returns the objects that must be loaded again. */
  public List<ObjectState> undoAll() {
    if (!space.isWriting()) {
      return List.of();
    }
    List<ObjectState> written = reached().stream().filter(this::isWrittenOrInDoubt).toList();
    lastRolledBack = space.transactionNumber();
    return written;
  }

  void clear() {
    latest.clear();
    earlier.clear();
    earlierAlive = 0;
  }

  /**
   * Drops the values that a rolled-back write may have set without using the object. Called before
   * the object's first use in a transaction.
   */
  void dropRolledBack(ObjectState state, Enhanced object) {
    if (state.reachedIn < lastRolledBack && !find(state, object).isEmpty()) {
      String field = find(state, object).get(0).field().name();
      space.loader().invalidate(state);
      state.reachedIn = lastRolledBack;
      if (space.isWriting()) {
        throw new HoldfastException(
            ("the field %s of %s was set by reflection before this write used the object, perhaps"
                    + " by a write that was rolled back; nothing was committed, so call"
                    + " Holdfast.fill on an object before you set its fields")
                .formatted(field, state));
      }
    }
  }

  /** Keeps the values in fields that are not decoded yet: only the program can have set them. */
  void keepPending(ObjectState state, Enhanced object, long mask) {
    if ((state.pending & mask) == 0 || !space.isWriting() || state.record == null) {
      return;
    }
    for (FieldMapping field : state.mapping.fields()) {
      if ((field.bit() & state.pending & mask) != 0
          && !field.isClear(object)
          && !isLoaded(state, field)) {
        keep(state, object, List.of(new Write(field, field.get(object))));
      }
    }
  }

  /** Sets these fields again in an object that the transaction has used, as ordinary writes. */
  void keep(ObjectState state, Enhanced object, List<Write> writes) {
    for (int i = 0; i < writes.size(); i++) {
      Write write = writes.get(i);
      space.traps().markChanged(state, object);
      space.loader().assign(state, object, write.field(), write.value());
    }
  }

  /** Returns the fields that differ from the values that Holdfast has put there. */
  List<Write> find(ObjectState state, Enhanced object) {
    if (!isProgramsOwn(state, object) || (state.isFilled() && state.record == null)) {
      return List.of();
    }
    List<Write> writes = List.of();
    for (FieldMapping field : state.mapping.fields()) {
      boolean isSet = state.isFilled() && isLoaded(state, field);
      if (isSet && space.records().isAsStored(state, object, field)) {
        continue;
      }
      if (isSet ? isReplaced(state, field, field.get(object)) : !field.isClear(object)) {
        writes = writes.isEmpty() ? new ArrayList<>() : writes;
        writes.add(new Write(field, field.get(object)));
      }
    }
    return writes;
  }

  private boolean isLoaded(ObjectState state, FieldMapping field) {
    return space.records().isLoaded(state, Objects.requireNonNull(state.record), field);
  }

  private boolean isReplaced(ObjectState state, FieldMapping field, @Nullable Object value) {
    if (field.mayChangeInPlace()) {
      FieldBinding binding = state.binding(field);
      if (binding != null) {
        return binding.value() != value;
      }
      Loan loan = space.loans().find(state.id, field);
      if (loan != null) {
        return value == null || !loan.refersTo(value);
      }
    }
    return !space.comparison().isUnchanged(state.id, field, value, state.stored(field));
  }

  /** Returns the reached objects and their fields' targets, which the program gets untrapped. */
  private List<ObjectState> reached() {
    List<ObjectState> states = new ArrayList<>(earlier);
    latest.forEach(object -> states.add(ObjectState.require(object)));
    for (int i = 0, count = states.size(); i < count; i++) {
      Enhanced object = states.get(i).get();
      if (object != null && space.isUsed(states.get(i))) {
        addTargets(states.get(i), object, states);
      }
    }
    return states;
  }

  private void addTargets(ObjectState state, Enhanced object, List<ObjectState> states) {
    for (FieldMapping field : state.mapping.fields()) {
      ObjectState target = field.isScalar() ? null : ObjectState.of(field.get(object));
      if (target != null
          && target.space == space
          && target.reachedIn != space.transactionNumber()
          && target.reachedIn >= lastRolledBack) {
        reach(target, Objects.requireNonNull(target.get()));
        states.add(target);
      }
    }
  }

  /** A rollback must succeed even if the comparison needs a service that cannot be reached. */
  private boolean isWrittenOrInDoubt(ObjectState state) {
    try {
      Enhanced object = state.get();
      return object != null && !state.dirty && !find(state, object).isEmpty();
    } catch (RuntimeException e) {
      return true;
    }
  }

  private static boolean isProgramsOwn(ObjectState state, Enhanced object) {
    return !(object instanceof CommitParticipant) && !PeerIds.isInPeer(state.id);
  }
}
