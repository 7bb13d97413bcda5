package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.engine.format.IdTable;
import dev.holdfast.internal.engine.format.PackedObject;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A workspace's {@link CompactLoan}s. Each commit goes through all of them, so they are kept by id,
 * which is about the order in which they lie in memory. Not thread-safe.
 */
final class CompactLoans {
  private static final int FEWEST_PURGED = 4_096;
  private static final CompactLoan[] NO_INDEX = {};

  /** The state that a loan has only while it is recent. Instances are reused for later loans. */
  static final class Recent {
    /** Null once the loan has aged. */
    @Nullable CompactLoan loan;

    /** Keeps the array alive, so that a change outside a write can be seen. */
    @Nullable Object held;

    /** The owner's record, which has the stored value. Null if the workspace has no such record. */
    @Nullable PackedObject record;

    int madeIn;
    long serial;
  }

  private final Consumer<CompactLoan> onCollected;
  private final IdTable<CompactLoan> byId = new IdTable<>();
  private final Deque<Recent> recent = new ArrayDeque<>();
  private final Deque<Recent> spare = new ArrayDeque<>();
  private int recentCount;
  private int size;
  private int purgeAt = FEWEST_PURGED;

  /** A hash table of the loans by array identity. It is filled only when an array is sought. */
  private @Nullable CompactLoan[] index = NO_INDEX;

  private int indexUsed;
  private final List<CompactLoan> unindexed = new ArrayList<>();

  CompactLoans(Consumer<CompactLoan> onCollected) {
    this.onCollected = onCollected;
  }

  int size() {
    return size;
  }

  int recentCount() {
    return recentCount;
  }

  /** Adds a loan, and returns its recent state for the caller to fill in. */
  Recent add(CompactLoan loan) {
    if (Math.max(size, unindexed.size()) >= purgeAt) {
      purge();
    }
    Recent latest = spare.isEmpty() ? new Recent() : spare.pop();
    loan.next = byId.put(loan.id, loan);
    size++;
    unindexed.add(loan);
    latest.loan = loan;
    latest.held = loan.get();
    loan.recent = latest;
    recent.add(latest);
    recentCount++;
    return latest;
  }

  @Nullable CompactLoan find(long id, FieldMapping field) {
    CompactLoan loan = size == 0 ? null : byId.get(id);
    while (loan != null && loan.field.index() != field.index()) {
      loan = loan.next;
    }
    return loan;
  }

  @Nullable CompactLoan find(Object array) {
    if (size == 0 || !array.getClass().isArray()) {
      return null;
    }
    for (int i = 0; i < unindexed.size(); i++) {
      index(unindexed.get(i));
    }
    unindexed.clear();
    if (index.length == 0) {
      return null;
    }
    int hash = hashOf(array);
    int mask = index.length - 1;
    for (int at = hash & mask; ; at = (at + 1) & mask) {
      CompactLoan loan = index[at];
      if (loan == null || (loan.hash == hash && loan.get() == array)) {
        return loan;
      }
    }
  }

  /** The caller must have aged the loan. */
  void remove(CompactLoan loan) {
    CompactLoan rest = without(loan, Objects.requireNonNull(byId.get(loan.id)));
    if (rest == null) {
      byId.remove(loan.id);
    } else {
      byId.put(loan.id, rest);
    }
    forget(loan);
  }

  @Nullable CompactLoan oldestRecent() {
    while (!recent.isEmpty() && recent.element().loan == null) {
      Recent unused = recent.remove();
      if (spare.size() < FEWEST_PURGED) {
        spare.push(unused);
      }
    }
    return recent.isEmpty() ? null : recent.element().loan;
  }

  /** Ages a loan, and returns whether it was recent. */
  boolean age(CompactLoan loan) {
    Recent state = loan.recent;
    if (state == null) {
      return false;
    }
    state.loan = null;
    state.held = null;
    state.record = null;
    loan.recent = null;
    if (recent.size() > 2 * --recentCount + FEWEST_PURGED) {
      recent.removeIf(each -> each.loan == null);
    }
    return true;
  }

  List<CompactLoan> recentWhere(Predicate<CompactLoan> test) {
    List<CompactLoan> found = new ArrayList<>(0);
    for (Recent each : recent) {
      if (each.loan != null && test.test(each.loan)) {
        found.add(each.loan);
      }
    }
    return found;
  }

  /** The visitor must not add or remove loans. */
  private void forEach(Consumer<CompactLoan> visitor) {
    if (size > 0) {
      byId.forEach(
          first -> {
            for (CompactLoan loan = first; loan != null; loan = loan.next) {
              visitor.accept(loan);
            }
          });
    }
  }

  /** Drops the rows whose arrays the JVM has collected. */
  void purge() {
    purge((loan, array) -> {});
  }

  /** Like {@link #purge()}, and also visits the remaining loans with their arrays. */
  void purge(BiConsumer<CompactLoan, Object> living) {
    if (byId.pageCount() > 0) {
      byId.replaceAll(first -> purgeChain(first, living));
      unindexed.removeIf(loan -> loan.refersTo(null));
      purgeAt = Math.max(2 * size, FEWEST_PURGED);
      if (indexUsed > 4 * size + FEWEST_PURGED) {
        rebuildIndex();
      }
    }
  }

  private @Nullable CompactLoan purgeChain(
      CompactLoan first, BiConsumer<CompactLoan, Object> living) {
    CompactLoan rest = first;
    for (CompactLoan loan = first; loan != null; loan = loan.next) {
      Object array = loan.get();
      if (array != null) {
        living.accept(loan, array);
      } else {
        rest = without(loan, Objects.requireNonNull(rest));
        forget(loan);
        onCollected.accept(loan);
      }
    }
    return rest;
  }

  /** Unlinks a loan from a chain, and returns the chain's new first loan. */
  private static @Nullable CompactLoan without(CompactLoan loan, CompactLoan first) {
    for (CompactLoan before = first; before != null; before = before.next) {
      if (before.next == loan) {
        before.next = loan.next;
      }
    }
    return first == loan ? loan.next : first;
  }

  /** The loan stays in the index until the index is rebuilt, but matches no array. */
  private void forget(CompactLoan loan) {
    loan.clear();
    size--;
  }

  private void index(CompactLoan loan) {
    Object array = loan.get();
    if (array != null) {
      if (indexUsed >= index.length / 2) {
        rebuildIndex();
      }
      loan.hash = hashOf(array);
      link(loan);
    }
  }

  private void rebuildIndex() {
    index = new CompactLoan[Math.max(Integer.highestOneBit(size) * 4, 16)];
    indexUsed = 0;
    forEach(
        loan -> {
          if (loan.hash != 0) {
            link(loan);
          }
        });
  }

  private void link(CompactLoan loan) {
    int at = loan.hash & (index.length - 1);
    while (index[at] != null) {
      at = (at + 1) & (index.length - 1);
    }
    index[at] = loan;
    indexUsed++;
  }

  private static int hashOf(Object array) {
    return System.identityHashCode(array) | Integer.MIN_VALUE;
  }
}
