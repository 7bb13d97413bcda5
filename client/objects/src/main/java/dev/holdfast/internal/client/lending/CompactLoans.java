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

  /** What a loan has only while it is recent. It is used again for another. */
  static final class Recent {
    /** Null once that is gone. */
    @Nullable CompactLoan loan;

    /** Keeps the array alive, so that a change outside a write can be seen. */
    @Nullable Object held;

    /** It has the stored value; null if the workspace has no record of the owner. */
    @Nullable PackedObject record;

    int turn;
    long serial;
  }

  private final Consumer<CompactLoan> onCollected;
  private final IdTable<CompactLoan> byId = new IdTable<>();
  private final Deque<Recent> recent = new ArrayDeque<>();
  private final Deque<Recent> spare = new ArrayDeque<>();
  private int recentCount;
  private int size;
  private int purgeAt = FEWEST_PURGED;

  /** By the identity of the arrays. Loans are added only when an array is sought. */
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

  /** Returns what the caller is to fill in. */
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

  /** The caller has aged it. */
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

  /** Returns whether it was recent. */
  boolean age(CompactLoan loan) {
    Recent its = loan.recent;
    if (its == null) {
      return false;
    }
    its.loan = null;
    its.held = null;
    its.record = null;
    loan.recent = null;
    if (recent.size() > 2 * --recentCount + FEWEST_PURGED) {
      recent.removeIf(each -> each.loan == null);
    }
    return true;
  }

  /** A copy. */
  List<CompactLoan> recentWhere(Predicate<CompactLoan> test) {
    List<CompactLoan> found = new ArrayList<>(0);
    for (Recent each : recent) {
      if (each.loan != null && test.test(each.loan)) {
        found.add(each.loan);
      }
    }
    return found;
  }

  /** The visitor must not add or remove any. */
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

  /** The same, and visits the others with their arrays. */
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

  /** Unlinks one from a chain, and returns what then starts that. */
  private static @Nullable CompactLoan without(CompactLoan loan, CompactLoan first) {
    for (CompactLoan before = first; before != null; before = before.next) {
      if (before.next == loan) {
        before.next = loan.next;
      }
    }
    return first == loan ? loan.next : first;
  }

  /** It stays in the index until that is rebuilt, but matches nothing. */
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
