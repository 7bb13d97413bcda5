package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.FieldMapping;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Loan} and its {@link LentPart} in one small row, for the commonest case: a field's value
 * is an array of primitives that no other field has. The loan stays compact until the array changes
 * or is asked for again. Guarded by its {@link Loans}.
 */
final class CompactLoan extends WeakReference<Object> {
  final long id;
  final FieldMapping field;

  /** The digest of the array's content when that matched the store. */
  final long digest;

  final int weight;

  /** The identity hash of the array once the loan is in the index, and 0 before. */
  int hash;

  /** The next compact loan of the same object. */
  @Nullable CompactLoan next;

  /** Null once the loan has aged. */
  CompactLoans.@Nullable Recent recent;

  CompactLoan(long id, FieldMapping field, Object array) {
    super(array);
    this.id = id;
    this.field = field;
    this.digest = LentValueDigest.ofContent(array);
    this.weight = LentPart.weightOfPrimitives(array);
  }

  boolean hasChanged() {
    Object array = get();
    return array != null && LentValueDigest.ofContent(array) != digest;
  }
}
