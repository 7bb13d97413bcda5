package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The row of one lent value. The value has a place in each of its loans, or else it is
 * <em>displaced</em>: its field was reloaded, and no place was certain to be the value's. Guarded
 * by its {@link Loans}.
 */
final class LentPart extends WeakReference<Object> {
  /** A constant that many fields share is never collected, so its loans would pile up forever. */
  private static final int MOST_LOANS = 10_000;

  private static final int OWN_WEIGHT = 256;

  /** A digest, and about how much heap the value and its row take. */
  record Measure(long digest, int weight) {}

  final int hash;
  @Nullable LentPart nextInBucket;

  /** The digest of the value's content when that matched the store. */
  long digest;

  /** The digest of a changed content that a commit of another workspace has accounted for. */
  long excusedDigest;

  int weight;

  /** Grows whenever the workspace works on the row. 0 before the first digest, odd in a reload. */
  int revision;

  private final PartCodec codec;

  /** The part's only loan or, for messages, any loan that the part has or had. */
  private Loan origin;

  private @Nullable Set<Loan> loans;
  private boolean displaced;
  private boolean overshared;

  LentPart(Object value, PartCodec codec, Loan loan) {
    super(value);
    this.hash = System.identityHashCode(value);
    this.codec = codec;
    this.origin = loan;
  }

  Loan origin() {
    return origin;
  }

  Collection<Loan> loans() {
    if (loans != null) {
      return loans;
    }
    return displaced ? List.of() : List.of(origin);
  }

  boolean isDisplaced() {
    return displaced;
  }

  /** Whether more fields share the value than it can have loans for. */
  boolean isOvershared() {
    return overshared;
  }

  /** Whether a commit of the part's workspace can store a change to the value. */
  boolean isStorable() {
    return !displaced && !overshared;
  }

  /** Adds a loan. Returns false if the part has too many loans already. */
  boolean join(Loan loan) {
    if (displaced) {
      displaced = false;
      origin = loan;
    } else if (loan != origin || loans != null) {
      if (loans == null) {
        loans = new LinkedHashSet<>(List.of(origin));
      }
      if (loans.size() >= MOST_LOANS && !loans.contains(loan)) {
        overshared = true;
        return false;
      }
      loans.add(loan);
    }
    return true;
  }

  /** Removes a loan, and returns whether it was the part's last. */
  boolean leave(Loan loan) {
    if (loans == null) {
      boolean last = !displaced && origin == loan;
      displaced |= last;
      return last;
    }
    if (loans.remove(loan) && loans.isEmpty()) {
      loans = null;
      displaced = true;
      return true;
    }
    origin = origin == loan ? loans.iterator().next() : origin;
    return false;
  }

  /**
   * Measures the value. A displaced container counts its elements by identity, since they may still
   * be in their places, and change there.
   */
  Measure measure(Object value, Encoder references) {
    Class<?> component = value.getClass().getComponentType();
    if (component != null && component.isPrimitive()) {
      return new Measure(LentValueDigest.ofContent(value), weightOfPrimitives(value));
    }
    if (displaced && InPlaceCopy.isContainer(TrackingProxy.untracked(value))) {
      return new Measure(LentValueDigest.ofContent(TrackingProxy.untracked(value)), weight);
    }
    Value encoded = codec.encode(value, references);
    return new Measure(LentValueDigest.of(encoded), OWN_WEIGHT + HeapEstimates.of(encoded));
  }

  static int weightOfPrimitives(Object array) {
    long bytes =
        array instanceof byte[] some ? some.length : (long) Array.getLength(array) * Long.BYTES;
    return (int) Math.min(OWN_WEIGHT + bytes, 1 << 30);
  }

  /** Returns a value's digest. For an unstorable value, the result differs from {@link #digest}. */
  long digestOf(Object value, Encoder references) {
    try {
      return measure(value, references).digest();
    } catch (RuntimeException unstorable) {
      return ~digest;
    }
  }
}
