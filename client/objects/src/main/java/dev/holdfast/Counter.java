package dev.holdfast;

import dev.holdfast.internal.client.instances.CounterArithmetic;
import dev.holdfast.internal.client.instances.ObjectState;

/**
 * A number that many transactions can add to at once: adding does not read it, so additions never
 * conflict. An instance belongs to one thread at a time.
 */
@Persistent("holdfast.Counter")
public final class Counter {
  /** The commit adds to this field by its name. */
  private long value;

  public Counter() {}

  public Counter(long initial) {
    this.value = initial;
  }

  public void increment() {
    add(1);
  }

  /** Adds an amount, which may be negative. */
  public void add(long amount) {
    ObjectState state = ObjectState.of(this);
    if (state == null) {
      value = CounterArithmetic.add(value, amount);
    } else {
      state.increment(amount);
    }
  }

  /**
   * Returns the value, including this transaction's additions. The transaction then depends on the
   * value, so it conflicts with the additions of other transactions.
   */
  public long get() {
    ObjectState state = ObjectState.of(this);
    return state == null ? value : CounterArithmetic.add(value, state.pendingIncrement());
  }
}
