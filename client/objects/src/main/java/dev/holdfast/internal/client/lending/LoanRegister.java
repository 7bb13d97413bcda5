package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.engine.format.PackedObject;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A workspace's loans by field, of which the latest are <em>recent</em>. Guarded by its {@link
 * Loans}.
 */
final class LoanRegister {
  /** Every commit compares what is alive, so only so many values are kept alive for speed. */
  private static final int MOST_RECENT = 2_048;

  private final CompactLoans compact;
  private final Map<Loan.Key, Loan> recent = new LinkedHashMap<>();
  private final Map<Loan.Key, Loan> older = new HashMap<>();
  private long recentBytes;
  private long lastSerial;

  /** The compact loans count among the recent ones too. */
  LoanRegister(CompactLoans compact) {
    this.compact = compact;
  }

  @Nullable Loan find(Loan.Key key) {
    Loan loan = recent.get(key);
    return loan != null ? loan : older.get(key);
  }

  /** Not a copy. */
  Collection<Loan> recent() {
    return recent.values();
  }

  /** As {@link Loans#hasExcess}. */
  boolean hasExcess(long mostBytes, int factor) {
    int count = recent.size() + compact.recentCount();
    return count > MOST_RECENT * factor || (count > 2 && recentBytes > mostBytes * factor);
  }

  /** The oldest of the recent ones that are not compact. */
  @Nullable Loan oldest() {
    return recent.isEmpty() ? null : recent.values().iterator().next();
  }

  /** Null unless the oldest of all the recent ones is compact. */
  @Nullable CompactLoan oldestIfCompact() {
    CompactLoan row = compact.oldestRecent();
    Loan other = oldest();
    return row == null
            || (other != null && other.serial < Objects.requireNonNull(row.recent).serial)
        ? null
        : row;
  }

  /** It takes the place of any other of its field. */
  void add(Loan loan) {
    Loan before = find(loan.key);
    if (before != null) {
      remove(before);
    }
    loan.serial = ++lastSerial;
    (loan.isRecent() ? recent : older).put(loan.key, loan);
    recentBytes += loan.weight;
  }

  /** Returns its array. */
  @Nullable Object add(CompactLoan loan, @Nullable PackedObject record, int turn) {
    CompactLoans.Recent latest = compact.add(loan);
    latest.record = record;
    latest.turn = turn;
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
