package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.Loans;
import dev.holdfast.internal.client.session.PolicySteering;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.runtime.Enhanced;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a workspace within its memory: hollows the oldest unchanged objects, ages the oldest loans,
 * and swaps out changed objects. The caller must hold the workspace's lock.
 */
public final class MemoryLimit {
  private static final long MOST_EXTRA_BYTES = 64 << 10;

  private final ObjectSpace space;
  private final FilledObjects filled;
  private final WorkspaceLock lock;
  private final LongSupplier bytes;
  private final LongPredicate usedByRead;

  /** The objects to hollow. Only the outermost call hollows, so one list is enough. */
  private final List<ObjectState> leaving = new ArrayList<>();

  private final LongList aged = new LongList();
  private long swapOrderDone;

  MemoryLimit(ObjectSpace space, FilledObjects filled, WorkspaceLock lock, LongSupplier bytes) {
    this.space = space;
    this.filled = filled;
    this.lock = lock;
    this.bytes = bytes;
    this.usedByRead = id -> space.reads().mode() == TransactionReads.Mode.READ && space.isUsed(id);
    this.swapOrderDone = space.session().steering().swapOrder().number();
  }

  /** The heap that unchanged objects may take now. Recent loans may take as much again. */
  public long bytes() {
    return bytes.getAsLong();
  }

  /** Frees memory if needed, but spares {@code inUse}, whose field the program is about to use. */
  void enforce(@Nullable ObjectState inUse) {
    long mostBytes = bytes();
    // Waiting for other threads pays only if many objects are hollowed at once.
    int slack = lock.isShared() ? 2 : 1;
    long filledBytes = swap(inUse, mostBytes);
    if (filled.bytes() > filledBytes * slack || space.loans().hasExcess(mostBytes, slack)) {
      leaving.clear();
      ageLoans(inUse, leaving);
      // Free a little extra, so that the next object does not exceed the limit again.
      long keptBytes = filledBytes - Math.min(filledBytes / 64, MOST_EXTRA_BYTES);
      long wanted = filled.bytes() > filledBytes ? keptBytes : filledBytes;
      while (filled.bytes() > wanted && filled.oldest() != inUse) {
        ObjectState oldest = Objects.requireNonNull(filled.oldest());
        filled.remove(oldest);
        leaving.add(oldest);
      }
      hollow(leaving);
      leaving.clear();
    }
    boolean isWrite = space.isWriting();
    // Skip this in a commit and at the end of a transaction, where a refusal would come too late.
    if (inUse != null && space.loans().table().isFull(isWrite)) {
      space.loans().table().makeRoom(space.loans(), isWrite);
    }
  }

  /** Ages the excess loans. Adds their owners to a list, for the caller to hollow. */
  public void ageLoans(@Nullable ObjectState inUse, List<ObjectState> owners) {
    aged.clear();
    Loans loans = space.loans();
    for (Loan loan; (loan = loans.ageCompact(bytes(), usedByRead, aged)) != null; ) {
      if (usedByRead.test(loan.id())) {
        checkUnchanged(loan);
      }
      loans.age(loan);
      aged.add(loan.id());
    }
    for (int i = 0; i < aged.size(); i++) {
      ObjectState state = space.stateOf(aged.get(i));
      if (state != null && state != inUse && !state.dirty) {
        owners.add(state);
      }
    }
  }

  /** Refuses a read that has changed a lent value. */
  public void checkUnchanged(Loan loan) {
    ObjectState state = space.stateOf(loan.id());
    if (state != null && space.loans().hasChanged(loan)) {
      space.requireWrite(state);
    }
  }

  /** Hollows the given objects, except any that turn out to be changed. */
  void hollow(List<ObjectState> states) {
    if (lock.isShared()) {
      keepOthersFrom(states.stream().map(ObjectState::get));
    }
    for (int i = 0; i < states.size(); i++) {
      ObjectState state = states.get(i);
      if (!state.dirty && !space.reflectedWrites().adopt(state)) {
        space.hollow(state);
      }
    }
  }

  /** Swaps out what the policy demands. Returns the heap that unchanged objects may then take. */
  private long swap(@Nullable ObjectState inUse, long mostBytes) {
    PolicySteering steering = space.session().steering();
    if (space.swapped().presentBytes() > steering.mostChangedBytes()) {
      swapOut(100, inUse);
    }
    PolicySteering.SwapOrder order = steering.swapOrder();
    if (order.number() == swapOrderDone) {
      return mostBytes;
    }
    swapOrderDone = order.number();
    swapOut(order.percent(), inUse);
    return Math.min(mostBytes, filled.bytes() / 100 * (100 - order.percent()));
  }

  private void swapOut(int percent, @Nullable ObjectState inUse) {
    keepOthersFrom(space.changed().objects().stream());
    space.swapped().swapOut(percent, inUse);
  }

  /** Returns once no other thread can use a field of these objects without springing a trap. */
  private void keepOthersFrom(Stream<? extends @Nullable Enhanced> objects) {
    if (lock.isShared()) {
      objects
          .filter(Objects::nonNull)
          .forEach(it -> Objects.requireNonNull(it).holdfastTraps(ObjectState.ALL_TRAPS));
      VarHandle.fullFence();
      lock.awaitOthers();
    }
  }
}
