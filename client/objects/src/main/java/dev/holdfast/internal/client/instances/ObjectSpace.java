package dev.holdfast.internal.client.instances;

import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.lending.LentValues;
import dev.holdfast.internal.client.lending.Loans;
import dev.holdfast.internal.client.lending.RunningWrite;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.client.session.PastState;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.runtime.Enhanced;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's instances and its current transaction.
 *
 * <p>An instance is <em>hollow</em> until its first use, and again when memory is short. Filling an
 * instance decodes its scalars; each other field waits for its own first use, so that nothing
 * recurses along a graph. Each transaction sets all traps again, and so learns what it reads.
 *
 * <p>The lock keeps out the thread that reports holdings. A method that does not take the lock
 * itself needs its caller to hold it.
 */
public final class ObjectSpace implements ClientRegistration.Holder {
  private final Session session;
  private final Mapping mapping;
  private final boolean longLived;
  private final @Nullable PastState past;
  private final WorkspaceLock lock = new WorkspaceLock(this::noteThread);
  private final FilledObjects filled = new FilledObjects();
  private final IdentityMap identities = new IdentityMap(this::hollow);
  private final FollowedStubs followed = new FollowedStubs(identities);
  private final PendingChanges changed = new PendingChanges();
  private final SwappedChanges swapped = new SwappedChanges(this);
  private final PeerReads peerReads = new PeerReads(this);
  private final ReflectedWrites reflectedWrites = new ReflectedWrites(this);
  private final KeyedOperations keyedOperations = new KeyedOperations(this);
  private final RecordDecoder records = new RecordDecoder(this);
  private final StoredValueComparison comparison = new StoredValueComparison(this);
  private final @Nullable TransactionUses uses;
  private final Loans loans;
  private final FieldLoader loader;
  private final MemoryLimit memory;
  private final TrapHandler traps;
  private TransactionReads reads;
  private int transactionNumber = 1;

  /**
   * @param memoryBytes how much heap the unchanged objects may take at the moment
   * @param longLived whether the workspace commits when told to, not at the end of a write
   * @param past the kept state that all instances show, or null for the present
   */
  public ObjectSpace(
      Session session,
      Mapping mapping,
      LentValues lent,
      LongSupplier memoryBytes,
      boolean longLived,
      @Nullable PastState past) {
    this.past = past;
    this.session = session;
    this.mapping = mapping;
    this.longLived = longLived;
    this.reads = newReads(TransactionReads.Mode.LOOSE, session.options().fetchPlan());
    this.uses = session.numbering().isReplica() && past == null ? new TransactionUses(this) : null;
    this.loans = lent.newShare(this, longLived);
    this.loader = new FieldLoader(this);
    this.memory = new MemoryLimit(this, filled, lock, memoryBytes);
    this.traps = new TrapHandler(this, lock, filled, longLived);
  }

  private TransactionReads newReads(TransactionReads.Mode mode, FetchPlan plan) {
    return past == null ? new TransactionReads(session, mode, plan) : past.reads(mode, plan);
  }

  /** Returns null unless the workspace reads a kept state. */
  public @Nullable PastState past() {
    return past;
  }

  public Session session() {
    return session;
  }

  public Mapping mapping() {
    return mapping;
  }

  public IdentityMap identities() {
    return identities;
  }

  FollowedStubs followed() {
    return followed;
  }

  public FieldLoader loader() {
    return loader;
  }

  public TrapHandler traps() {
    return traps;
  }

  public RecordDecoder records() {
    return records;
  }

  public StoredValueComparison comparison() {
    return comparison;
  }

  public PendingChanges changed() {
    return changed;
  }

  public SwappedChanges swapped() {
    return swapped;
  }

  public TransactionReads reads() {
    return reads;
  }

  /** Sets the plan of this transaction, here and in the peers. */
  public void useFetchPlan(FetchPlan plan) {
    reads.prefetcher().use(plan);
    peerReads.use(plan);
  }

  /** Calls {@link TransactionReads#read} for the object's service, which may be a peer. */
  public PackedObject read(long id) {
    return PeerIds.isInPeer(id) ? peerReads.with(id, TransactionReads::read) : reads.read(id);
  }

  /** Calls {@link TransactionReads#peek} for the object's service, which may be a peer. */
  public PackedObject peek(long id) {
    return PeerIds.isInPeer(id) ? peerReads.with(id, TransactionReads::peek) : reads.peek(id);
  }

  /** Calls a function with the reads in an object's service, and the object's id there. */
  public <T> T inServiceOf(long id, BiFunction<TransactionReads, Long, T> call) {
    return PeerIds.isInPeer(id) ? peerReads.with(id, call) : call.apply(reads, id);
  }

  public void prefetch(long id, FetchPlan plan) {
    if (PeerIds.isInPeer(id)) {
      peerReads.with(id, (there, local) -> there.prefetch(local, plan));
    } else {
      reads.prefetch(id, plan);
    }
  }

  /** Returns the reads in an object's service, or null for a peer that has not been read yet. */
  @Nullable TransactionReads readsOf(long id) {
    return PeerIds.isInPeer(id) ? peerReads.ifOpen(id) : reads;
  }

  public MemoryLimit memory() {
    return memory;
  }

  public Loans loans() {
    return loans;
  }

  public ReflectedWrites reflectedWrites() {
    return reflectedWrites;
  }

  public KeyedOperations keyedOperations() {
    return keyedOperations;
  }

  /** Returns null unless the workspace shows the present of a replica. */
  public @Nullable TransactionUses uses() {
    return uses;
  }

  /** The number of the current transaction. It grows with each transaction. */
  public int transactionNumber() {
    return transactionNumber;
  }

  /** Whether the current transaction may change objects. */
  public boolean isWriting() {
    return reads.mode() == TransactionReads.Mode.WRITE;
  }

  /** Returns null if the object has no instance in this workspace. */
  public @Nullable ObjectState stateOf(long id) {
    return ObjectState.of(identities.instance(id));
  }

  @Override
  public ReentrantLock lock() {
    return lock;
  }

  @Override
  public void addHeldTo(HeldReferences held) {
    if (reads.mode() == TransactionReads.Mode.LOOSE) {
      loans.loosen();
    }
    // For the past too, this drops the records of the instances that the JVM has collected.
    HeldReferences own = past == null ? held : new HeldReferences();
    reads.addHeldTo(own);
    swapped.addHeldTo(own);
    changed.forEachHeld(own.ids()::add);
    addHeldIn(0, own);
    if (past != null && past.isHeld()) {
      held.ids().addAll(own.ids());
    }
  }

  /** Adds what the instances hold in one service, as that service numbers them. */
  void addHeldIn(long base, HeldReferences held) {
    RecordCursor cursor = new RecordCursor();
    identities.forEach(
        state -> {
          if (PeerIds.base(state.id) != base) {
            return;
          }
          held.ids().add(state.id - base);
          if (state.record != null && state.pending != 0) {
            held.add(state.record, cursor);
          }
        });
    followed.addTo(held.stubs(), base);
  }

  /** Runs a call of the program under the lock. */
  public <T extends @Nullable Object> T locked(Supplier<T> action) {
    lock.enter(false);
    try {
      return action.get();
    } finally {
      leaveLock(null);
    }
  }

  /** Starts or ends a transaction under the lock. Unlike {@link #locked}, it always waits. */
  public void lockedAsOwner(Runnable action) {
    lock.enter(true);
    try {
      lock.requireOwner();
      action.run();
    } finally {
      leaveLock(null);
    }
  }

  /** Starts a transaction. Objects with uncommitted changes stay as they are. */
  public void begin(TransactionReads.Mode mode, FetchPlan plan) {
    reads.close();
    peerReads.close();
    if (mode == TransactionReads.Mode.WRITE) {
      loans.beginWrite();
    }
    RecentMapping.note(mapping);
    loader.begin();
    forgetTransaction();
    filled.arm(transactionNumber++);
    reads = newReads(mode, plan);
    lock.reserveFor(longLived ? null : Thread.currentThread());
  }

  /** Ends a transaction without changes, and leaves its objects readable at full speed. */
  public void idle() {
    reads.close();
    peerReads.close();
    forgetTransaction();
    reads = newReads(TransactionReads.Mode.LOOSE, session.options().fetchPlan());
    lock.reserveFor(null);
  }

  private void forgetTransaction() {
    reflectedWrites.clear();
    keyedOperations.clear();
    changed.observe(null);
    if (uses != null) {
      uses.reset();
    }
  }

  /** Sets the write trap of the changed objects, so that a new write sees further changes. */
  public void armChanged() {
    if (lock.tryLock()) {
      try {
        changed.objects().forEach(it -> it.holdfastTraps(it.holdfastTraps() | Enhanced.WRITE));
      } finally {
        lock.unlock();
      }
    }
  }

  /** Returns an object's instance, which is hollow if the object is new to this workspace. */
  public Enhanced instance(long id, ClassMapping type) {
    Enhanced object = identities.instance(id);
    return object != null ? object : newInstance(id, type);
  }

  /** Makes a hollow instance for an object that has no instance yet. */
  Enhanced newInstance(long id, ClassMapping type) {
    Enhanced object = type.instantiate();
    ObjectState state = new ObjectState(object, this, type, id);
    object.holdfastTrap(state);
    object.holdfastTraps(ObjectState.ALL_TRAPS);
    identities.add(state);
    reflectedWrites.reach(state, object);
    return object;
  }

  public boolean isUsed(ObjectState state) {
    return state.usedIn == transactionNumber;
  }

  public boolean isUsed(long id) {
    ObjectState state = stateOf(id);
    return state != null && isUsed(state);
  }

  /** Records that an object's fields hold this version, with no changes. */
  public void settle(
      ObjectState state, Enhanced object, long version, @Nullable PackedObject record, int weight) {
    settle(state, object, version, record, weight, 0);
  }

  /** Settles an object, and leaves these further traps set. */
  void settle(
      ObjectState state,
      Enhanced object,
      long version,
      @Nullable PackedObject record,
      int weight,
      long traps) {
    state.dirty = false;
    state.version = version;
    state.record = record;
    state.usedIn = transactionNumber;
    state.reachedIn = transactionNumber;
    filled.add(state, weight);
    VarHandle.releaseFence();
    object.holdfastTraps(state.fieldTraps() | traps | Enhanced.WRITE);
  }

  /** Drops an object's values. Its next use loads them again. */
  public void hollow(ObjectState state) {
    filled.remove(state);
    state.version = FieldBinding.UNKNOWN;
    state.record = null;
    state.markUnlent(0);
    state.dirty = false;
    Enhanced object = state.get();
    if (object != null) {
      object.holdfastTraps(ObjectState.ALL_TRAPS);
      state.mapping.clear(object);
    }
  }

  /** Checks that the program may make a change now, and tells any surrounding write of it. */
  public void beforeChange(Object what) {
    lock.requireOwner();
    requireWrite(what);
    traps.askGuard(what);
    RunningWrite write = longLived ? loans.table().writeOnThisThread() : null;
    if (write != null) {
      write.noteChange(loans, what);
    }
  }

  public void requireWrite(Object what) {
    if (past != null) {
      throw new HoldfastException(
          "%s cannot be changed, since it belongs to %s; change the present inside write(), or use undo()"
              .formatted(what, past));
    }
    if (what instanceof ObjectState state && PeerIds.isInPeer(state.id)) {
      throw new HoldfastException(
          what
              + " cannot be changed, since a transaction writes to one service; connect to that peer to change it");
    }
    if (!isWriting()) {
      throw new HoldfastException(
          reads.mode() == TransactionReads.Mode.READ
              ? what + " cannot be changed inside read(); use write()"
              : what
                  + " cannot be changed here, since its workspace has no transaction on this"
                  + " thread; get it inside write(), from a root or with find()");
    }
  }

  private void noteThread() {
    if (longLived && isWriting()) {
      loans.noteWriter();
    }
  }

  /** Frees memory between the steps of a long call of the program, as the call's end would. */
  public void makeRoom() {
    if (lock.isOutermost()) {
      memory.enforce(null);
    }
  }

  /** Releases the lock. The outermost call first frees memory, but spares {@code inUse}. */
  void leaveLock(@Nullable ObjectState inUse) {
    try {
      if (lock.isOutermost()) {
        reflectedWrites.trim();
        memory.enforce(inUse);
      }
    } finally {
      lock.leave();
    }
  }
}
