package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.engine.format.PackedObject;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A workspace's loans by field. The latest are <em>recent</em>. Guarded by its {@link Loans}. */
final class LoanRegister {
  /** Every commit compares all living values, so at most this many are kept alive for speed. */
  private static final int MOST_RECENT = 2_048;

  private final CompactLoans compact;
  private final Map<Loan.Key, Loan> recent = new LinkedHashMap<>();
  private final Map<Loan.Key, Loan> older = new HashMap<>();
  private long recentBytes;
  private long lastSerial;

  /** The compact loans count toward the bounds on recent loans too. */
  LoanRegister(CompactLoans compact) {
    this.compact = compact;
  }

  @Nullable Loan find(Loan.Key key) {
    Loan loan = recent.get(key);
    return loan != null ? loan : older.get(key);
  }

  /** The recent loans that are not compact. Not a copy. */
  Collection<Loan> recent() {
    return recent.values();
  }

  /** See {@link Loans#hasExcess}. */
  boolean hasExcess(long mostBytes, int factor) {
    int count = recent.size() + compact.recentCount();
    return count > MOST_RECENT * factor || (count > 2 && recentBytes > mostBytes * factor);
  }

  /** Returns the oldest recent loan that is not compact, or null. */
  @Nullable Loan oldest() {
    return recent.isEmpty() ? null : recent.values().iterator().next();
  }

  /** Returns the oldest of all recent loans if it is compact, and otherwise null. */
  @Nullable CompactLoan oldestIfCompact() {
    CompactLoan row = compact.oldestRecent();
    Loan other = oldest();
    return row == null
            || (other != null && other.serial < Objects.requireNonNull(row.recent).serial)
        ? null
        : row;
  }

  /** Adds a loan, which replaces any other loan of its field. */
  void add(Loan loan) {
    Loan before = find(loan.key);
    if (before != null) {
      remove(before);
    }
    loan.serial = ++lastSerial;
    (loan.isRecent() ? recent : older).put(loan.key, loan);
    recentBytes += loan.weight;
  }

  /** Adds a compact loan, and returns its array. */
  @Nullable Object add(CompactLoan loan, @Nullable PackedObject record, int madeIn) {
    CompactLoans.Recent latest = compact.add(loan);
    latest.record = record;
    latest.madeIn = madeIn;
    latest.serial = ++lastSerial;
    recentBytes += loan.weight;
    return latest.held;
  }

  void renew(Loan loan) {
    if (recent.remove(loan.key, loan) || older.remove(loan.key, loan)) {
      loan.serial = ++lastSerial;
      recent.put(loan.key, loan);
    }
  }

  void age(Loan loan) {
    if (recent.remove(loan.key, loan)) {
      unweigh(loan);
      older.put(loan.key, loan);
    }
  }

  void age(CompactLoan loan) {
    recentBytes -= compact.age(loan) ? loan.weight : 0;
  }

  void ageAll() {
    List.copyOf(recent.values()).forEach(this::age);
    compact.recentWhere(loan -> true).forEach(this::age);
  }

  void remove(Loan loan) {
    if (recent.remove(loan.key, loan) || older.remove(loan.key, loan)) {
      unweigh(loan);
    }
  }

  private void unweigh(Loan loan) {
    recentBytes -= loan.weight;
    loan.weight = 0;
    loan.age();
  }
}
