package dev.holdfast;

import dev.holdfast.internal.client.instances.CounterArithmetic;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.jsonb.CounterAsNumber;

/**
 * A number that many transactions can add to at once: adding does not read it, so additions never
 * conflict. An instance belongs to one thread at a time.
 *
 * <p>The methods of {@link Number} and {@link #toString} read the value as {@link #get} does. Like
 * an {@code AtomicLong}, a counter is equal only to itself.
 */
@Persistent("holdfast.Counter")
@CounterAsNumber
public final class Counter extends Number {
  private static final long serialVersionUID = 1;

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

  @Override
  public long longValue() {
    return get();
  }

  /** Returns the low 32 bits of the value, as a cast does. */
  @Override
  public int intValue() {
    return (int) get();
  }

  @Override
  public double doubleValue() {
    return (double) get();
  }

  @Override
  public float floatValue() {
    return (float) get();
  }

  /** Returns the value in decimal digits. */
  @Override
  public String toString() {
    return Long.toString(get());
  }

  /** Java serialization writes a copy, since the field lacks this transaction's additions. */
  private Object writeReplace() {
    return new Counter(get());
  }
}
