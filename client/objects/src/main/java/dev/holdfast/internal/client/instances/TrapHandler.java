package dev.holdfast.internal.client.instances;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.runtime.Enhanced;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Handles the traps of one workspace's instances: fills an instance from the transaction's
 * snapshot, and notes the read or the write. Only {@link #spring} takes the workspace's lock;
 * callers of the other methods must hold it.
 */
public final class TrapHandler {
  private final ObjectSpace space;
  private final WorkspaceLock lock;
  private final FilledObjects filled;
  private final FieldLoader loader;
  private final ReflectedWrites reflectedWrites;
  private final @Nullable TransactionUses uses;
  private final boolean longLived;
  private @Nullable ChangeGuard guard;

  TrapHandler(ObjectSpace space, WorkspaceLock lock, FilledObjects filled, boolean longLived) {
    this.space = space;
    this.lock = lock;
    this.filled = filled;
    this.loader = space.loader();
    this.reflectedWrites = space.reflectedWrites();
    this.uses = space.uses();
    this.longLived = longLived;
  }

  public void guardChanges(ChangeGuard changeGuard) {
    guard = changeGuard;
  }

  void askGuard(Object what) {
    if (guard != null) {
      guard.beforeChange(what);
    }
  }

  /** Tells the guard that a call of the program is about to read. */
  public void beforeLoad() {
    if (guard != null && lock.isOutermost()) {
      guard.beforeLoad();
    }
  }

  /** Handles a trap. {@code lends} is false if the program gets only an array's elements. */
  void spring(ObjectState state, Enhanced object, long mask, boolean lends) {
    lock.enter(false);
    try {
      if (state.get() != object) {
        throw new HoldfastException(
            "this "
                + object.getClass().getName()
                + " was copied from a stored one by reflection or"
                + " by code that is not enhanced, so it is incomplete");
      }
      // The workers of a parallel stream may set an array's elements, as they may in a lent array.
      if ((mask & Enhanced.WRITE) != 0 && (lends || longLived)) {
        space.beforeChange(state);
      } else {
        beforeLoad();
      }
      boolean isFirstUse = state.usedIn != space.transactionNumber() || !state.isFilled();
      prepare(state, object, mask, lends);
      if (isFirstUse) {
        fillIfWanted(state, object);
      }
    } finally {
      space.leaveLock(state);
    }
  }

  /** Makes the fields in a mask ready for use. */
  public void prepare(ObjectState state, Enhanced object, long mask, boolean lends) {
    prepare(state, object, mask, mask, lends);
  }

  /** Makes the fields in a mask ready. The transaction depends only on those in {@code used}. */
  void prepare(ObjectState state, Enhanced object, long mask, long used, boolean lends) {
    boolean writes = (mask & Enhanced.WRITE) != 0;
    if (writes && !state.dirty) {
      space.requireWrite(state);
    }
    if (state.dirty && state.record == null) {
      space.swapped().bringBack(state);
    }
    if (!state.dirty && (state.usedIn != space.transactionNumber() || !state.isFilled())) {
      use(state, object);
    }
    if ((state.fieldTraps() & mask) != 0) {
      reflectedWrites.keepPending(state, object, mask);
      loader.load(state, object, mask, lends);
    }
    if (writes) {
      markChanged(state, object);
    }
    long traps = state.fieldTraps();
    if (uses != null) {
      uses.useFields(state, object, used);
      traps |= uses.unusedBits(state, object);
    }
    // The workers of a parallel stream read the fields without the lock.
    VarHandle.releaseFence();
    boolean clearsWrite = writes && (guard == null || !guard.seesEveryChange());
    object.holdfastTraps(clearsWrite ? traps : traps | Enhanced.WRITE);
  }

  void markChanged(ObjectState state, Enhanced object) {
    WriteObserver observer = space.changed().observer();
    if (observer != null) {
      observer.written(state.id);
    }
    if (!state.dirty) {
      state.dirty = true;
      filled.remove(state);
      space.changed().objects().add(object);
      space.swapped().notePresent(state);
    }
  }

  /**
   * Prepares an object that a write got from a root or by its id. Reflection may come next and
   * springs no trap, so the scalars are filled, but the transaction does not depend on them yet.
   */
  public void handOut(@Nullable Object value) {
    ObjectState state = ObjectState.of(value);
    if (state == null
        || !(value instanceof Enhanced object)
        || state.space != space
        || state.id < 0
        || state.dirty
        || !space.isWriting()
        || PeerIds.isInPeer(state.id)
        || object instanceof CommitParticipant) {
      return;
    }
    if (space.session().options().exactReflection()) {
      prepare(state, object, ~Enhanced.WRITE, true);
    } else if (!space.isUsed(state)) {
      reflectedWrites.dropRolledBack(state, object);
      reflectedWrites.reach(state, object);
      if (!reflectedWrites.adopt(state)) {
        fillUnused(state, object);
      }
    }
  }

  /** At an object's first use in a transaction, makes its fields match the snapshot. */
  private void use(ObjectState state, Enhanced object) {
    reflectedWrites.dropRolledBack(state, object);
    if (space.reads().mode() == TransactionReads.Mode.LOOSE && state.isFilled()) {
      space.settle(state, object, state.version, state.record, state.weight);
      return;
    }
    if (object instanceof TreeNode
        && !PeerIds.isInPeer(state.id)
        && !space.reads().hasRead(state.id)) {
      space.keyedOperations().noteFirstRead(state);
    }
    PackedObject record = space.read(state.id);
    reflectedWrites.reach(state, object);
    List<ReflectedWrites.Write> writes = List.of();
    int weight = state.weight;
    boolean refills =
        uses != null && record.version() == state.version && uses.needsRefill(state, object);
    if (refills) {
      // The search for reflected writes needs the record, which a large commit does not keep.
      state.record = record;
    }
    if (record.version() != state.version || refills) {
      weight = 0;
      writes = space.isWriting() ? reflectedWrites.find(state, object) : writes;
      loader.fill(state, object, record);
    }
    space.settle(
        state,
        object,
        record.version(),
        record,
        weight > 0 ? weight : space.records().weigh(record),
        uses == null ? 0 : uses.unusedBits(state, object));
    reflectedWrites.keep(state, object, writes);
  }

  private void fillUnused(ObjectState state, Enhanced object) {
    PackedObject record = space.peek(state.id);
    try {
      if (record.version() != state.version) {
        loader.fill(state, object, record);
      }
    } catch (MappingException toldAtItsFirstUse) {
      return;
    }
    state.version = record.version();
    state.record = record;
    filled.add(state, space.records().weigh(record));
  }

  /** Fills all fields for exact reflection, but not while decoding: that would walk the graph. */
  private void fillIfWanted(ObjectState state, Enhanced object) {
    if (space.session().options().exactReflection()
        && lock.isOutermost()
        && space.isWriting()
        && !(object instanceof CommitParticipant)) {
      long writeTrap = object.holdfastTraps() & Enhanced.WRITE;
      prepare(state, object, ~Enhanced.WRITE, true);
      object.holdfastTraps(state.fieldTraps() | writeTrap);
    }
  }
}
