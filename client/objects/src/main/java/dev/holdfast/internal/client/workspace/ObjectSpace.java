package dev.holdfast.internal.client.workspace;

import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.Cached;
import dev.holdfast.internal.client.session.Membership;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.session.Steering;
import dev.holdfast.internal.client.tracking.Binding;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.runtime.Enhanced;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's instances, and what happens when a trap springs.
 *
 * <p>An instance is <em>hollow</em> until its first use, and again when memory is short. Filling it
 * decodes its scalars; each other field waits for its own first use, so that nothing recurses along
 * a graph. All traps are set again for each transaction, which is how it learns what it reads.
 *
 * <p>Its lock is against the thread that reports holdings, and is held in every method here.
 */
final class ObjectSpace implements Membership.Holder {
  private final Session session;
  private final Mapping mapping;
  private final LongSupplier memoryBytes;
  private final ReentrantLock lock = new ReentrantLock();
  private final FilledObjects filled = new FilledObjects();
  private final IdentityMap identities = new IdentityMap(this::hollow);
  private final FieldLoader loader = new FieldLoader(this);
  private final Changed changed = new Changed();
  private final SwappedChanges swapped = new SwappedChanges(this);
  private final PeerReadings peerReadings = new PeerReadings(this);
  private long swapOrderDone;
  private Reading reading;
  private int turn = 1;

  /** While a read or write runs, the only thread that may use these objects. */
  private @Nullable Thread thread;

  /** Above 0 while the program's own code may run for us, and no object may go hollow under it. */
  private int nesting;

  /**
   * @param memoryBytes how much its unchanged objects may take at the moment
   */
  ObjectSpace(Session session, Mapping mapping, LongSupplier memoryBytes) {
    this.session = session;
    this.mapping = mapping;
    this.memoryBytes = memoryBytes;
    this.swapOrderDone = session.steering().swapOrder().number();
    this.reading = new Reading(session, Reading.Mode.LOOSE, session.options().fetchPlan());
  }

  Session session() {
    return session;
  }

  Mapping mapping() {
    return mapping;
  }

  IdentityMap identities() {
    return identities;
  }

  FieldLoader loader() {
    return loader;
  }

  Changed changed() {
    return changed;
  }

  SwappedChanges swapped() {
    return swapped;
  }

  Reading reading() {
    return reading;
  }

  PeerReadings peerReadings() {
    return peerReadings;
  }

  /** As {@link Reading#read}, in whichever service the object is. */
  Cached read(long id) {
    return PeerIds.isInPeer(id) ? peerReadings.with(id, Reading::read) : reading.read(id);
  }

  /** As {@link Reading#peek}, in whichever service the object is. */
  Cached peek(long id) {
    return PeerIds.isInPeer(id) ? peerReadings.with(id, Reading::peek) : reading.peek(id);
  }

  void prefetch(long id, FetchPlan plan) {
    if (PeerIds.isInPeer(id)) {
      peerReadings.with(
          id,
          (there, local) -> {
            there.prefetch(local, plan);
            return true;
          });
    } else {
      reading.prefetch(id, plan);
    }
  }

  /** The reading of an object's service; null for a peer that this transaction has not used. */
  @Nullable Reading readingOf(long id) {
    return PeerIds.isInPeer(id) ? peerReadings.ifOpen(id) : reading;
  }

  long memoryBytes() {
    return memoryBytes.getAsLong();
  }

  @Override
  public ReentrantLock lock() {
    return lock;
  }

  @Override
  public void forEachHeld(LongConsumer visitor) {
    if (reading.mode() == Reading.Mode.LOOSE) {
      loader.watchlist().weaken();
    }
    reading.forEachHeld(visitor);
    swapped.forEachHeld(visitor);
    forEachHeldIn(0, visitor);
  }

  /** What the instances hold in the service with this base, by the ids there. */
  void forEachHeldIn(long base, LongConsumer visitor) {
    identities.forEach(
        state -> {
          if (PeerIds.base(state.id) != base) {
            return;
          }
          visitor.accept(state.id - base);
          if (state.record != null && state.pending != 0) {
            state.record.forEachHeld(visitor);
          }
        });
  }

  /** Runs something that the program asked for. */
  <T extends @Nullable Object> T locked(Supplier<T> action) {
    enterLock();
    try {
      return action.get();
    } finally {
      leaveLock(null);
    }
  }

  void locked(Runnable action) {
    enterLock();
    try {
      action.run();
    } finally {
      leaveLock(null);
    }
  }

  /** Starts a transaction. Objects with uncommitted changes stay as they are. */
  void begin(Reading.Mode mode, FetchPlan plan, @Nullable Thread only) {
    reading.close();
    peerReadings.close();
    filled.arm(turn++);
    loader.watchlist().strengthen();
    reading = new Reading(session, mode, plan);
    thread = only;
  }

  /** Ends a transaction without changes, and leaves its objects readable at full speed. */
  void idle() {
    reading.close();
    peerReadings.close();
    reading = new Reading(session, Reading.Mode.LOOSE, session.options().fetchPlan());
    thread = null;
  }

  /** The instance of an object, which is hollow if it is new to this workspace. */
  Enhanced instance(long id, ClassMapping type) {
    Enhanced object = identities.instance(id);
    if (object == null) {
      object = type.instantiate();
      ObjectState state = new ObjectState(object, this, type, id);
      object.holdfastTrap(state);
      object.holdfastTraps(ObjectState.ALL_TRAPS);
      identities.add(state);
    }
    return object;
  }

  boolean isUsed(ObjectState state) {
    return state.turn == turn;
  }

  void spring(ObjectState state, Enhanced object, long mask) {
    enterLock();
    try {
      if (!state.refersTo(object)) {
        throw new HoldfastException(
            "this "
                + object.getClass().getName()
                + " was copied from a stored one by reflection or"
                + " by code that is not enhanced, so it is incomplete");
      }
      boolean writes = (mask & Enhanced.WRITE) != 0;
      if (writes) {
        checkWritable(state);
      }
      if (state.dirty && state.record == null) {
        swapped.bringBack(state);
      }
      if (!state.dirty && (state.turn != turn || !state.isFilled())) {
        use(state, object);
      }
      if ((state.pending & mask) != 0) {
        loader.load(state, object, mask);
      }
      if (writes && !state.dirty) {
        state.dirty = true;
        filled.remove(state);
        changed.add(object);
      }
      object.holdfastTraps(state.dirty ? state.pending : state.pending | Enhanced.WRITE);
    } finally {
      leaveLock(state);
    }
  }

  void increment(ObjectState state, String field, long amount) {
    locked(
        () -> {
          checkWritable(state);
          changed.increment(state, field, amount);
        });
  }

  long incrementOf(ObjectState state, String field) {
    return locked(() -> changed.incrementOf(state, field));
  }

  /** An object's fields are now those of a version; it has no changes. */
  void settle(
      ObjectState state, Enhanced object, long version, @Nullable Cached record, int weight) {
    state.dirty = false;
    state.version = version;
    state.record = record;
    state.turn = turn;
    filled.add(state, weight);
    object.holdfastTraps(state.pending | Enhanced.WRITE);
  }

  /** Lets go of an object's values. They come back with its next use. */
  void hollow(ObjectState state) {
    filled.remove(state);
    state.version = Binding.UNKNOWN;
    state.record = null;
    state.dirty = false;
    Enhanced object = state.get();
    if (object != null) {
      object.holdfastTraps(ObjectState.ALL_TRAPS);
      for (FieldMapping field : state.mapping.fields()) {
        field.clear(object);
      }
    }
  }

  void checkWritable(Object what) {
    if (what instanceof ObjectState state && PeerIds.isInPeer(state.id)) {
      throw new HoldfastException(
          what
              + " cannot be changed, since a transaction writes to one service; connect to that peer to change it");
    }
    if (reading.mode() != Reading.Mode.WRITE) {
      throw new HoldfastException(
          reading.mode() == Reading.Mode.READ
              ? what + " cannot be changed inside read(); use write()"
              : what
                  + " cannot be changed here, since its workspace has no transaction on this"
                  + " thread; get it inside write(), from a root or with find()");
    }
  }

  /** The first use in this transaction: makes sure that the fields are those of its snapshot. */
  private void use(ObjectState state, Enhanced object) {
    if (reading.mode() == Reading.Mode.LOOSE && state.isFilled()) {
      settle(state, object, state.version, state.record, state.weight);
      return;
    }
    Cached record = read(state.id);
    if (record.version() != state.version) {
      state.version = Binding.UNKNOWN;
      state.pending = loader.fill(state, object, record);
    }
    settle(state, object, record.version(), record, record.filledWeight());
  }

  private void enterLock() {
    lock.lock();
    if (thread != null && thread != Thread.currentThread()) {
      lock.unlock();
      throw new HoldfastException(
          "this object or workspace belongs to a transaction on another thread, "
              + StoreException.quote(String.valueOf(thread))
              + "; each thread gets its own instances, from a root or with find()");
    }
    nesting++;
  }

  private void leaveLock(@Nullable ObjectState inUse) {
    try {
      if (nesting == 1) {
        shed(inUse);
      }
    } finally {
      nesting--;
      lock.unlock();
    }
  }

  private void shed(@Nullable ObjectState inUse) {
    if (reading.mode() != Reading.Mode.WRITE) {
      loader.trimWatchlist(inUse);
    }
    long limit = memoryBytes();
    Steering.SwapOrder order = session.steering().swapOrder();
    if (order.number() != swapOrderDone) {
      swapOrderDone = order.number();
      limit = Math.min(limit, filled.bytes() / 100 * (100 - order.percent()));
      swapped.swapOut(order.percent(), inUse);
    }
    while (filled.bytes() > limit && filled.oldest() != inUse) {
      hollow(Objects.requireNonNull(filled.oldest()));
    }
  }
}
