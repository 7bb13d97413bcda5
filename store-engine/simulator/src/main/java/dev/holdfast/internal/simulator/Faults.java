package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;

/** Decides when the storage fails, and remembers whether that can explain an error. */
final class Faults {
  /** In every error that is made up here. */
  static final String MARKER = "simulated";

  private static final Set<ErrorCode> STORAGE_CODES =
      EnumSet.of(ErrorCode.UNAVAILABLE, ErrorCode.STORAGE_FULL, ErrorCode.CORRUPT);

  private final Dice dice;
  private final Trace trace;
  private final Census census;
  private final Map<Situation, Integer> odds = new EnumMap<>(Situation.class);
  private boolean enabled;
  private long struck;
  private int writesUntilSpace;
  private boolean lastWriteFailed;

  Faults(Dice dice, Trace trace, Census census) {
    this.dice = dice;
    this.trace = trace;
    this.census = census;
    int writes = dice.oneOf(0, 0, 150, 40, 12);
    int reads = dice.oneOf(0, 0, 0, 600, 100);
    odds.put(Situation.WRITE_FAILED, 2 * writes);
    odds.put(Situation.WRITE_UNSYNCED, writes);
    odds.put(Situation.DISK_FULL, 6 * writes);
    odds.put(Situation.RECOVERY_FAILED, 2);
    odds.put(Situation.READ_FAILED, reads);
    odds.put(Situation.READ_GARBLED, 2 * reads);
  }

  void enable() {
    enabled = true;
  }

  void disable() {
    enabled = false;
  }

  void without(Runnable work) {
    boolean before = enabled;
    enabled = false;
    try {
      work.run();
    } finally {
      enabled = before;
    }
  }

  boolean strikes(Situation fault) {
    if (!enabled) {
      return false;
    }
    boolean stillFull = fault == Situation.DISK_FULL && writesUntilSpace > 0;
    if (!stillFull && !dice.oneIn(odds.getOrDefault(fault, 0))) {
      return false;
    }
    if (fault == Situation.DISK_FULL) {
      writesUntilSpace = stillFull ? writesUntilSpace - 1 : dice.below(5);
    }
    struck++;
    census.count(fault);
    trace.add(() -> "fault: " + fault);
    return true;
  }

  void writeFailed() {
    lastWriteFailed = true;
  }

  void writeSucceeded() {
    lastWriteFailed = false;
  }

  boolean lastWriteFailed() {
    return lastWriteFailed;
  }

  /** Taken before a call, to ask afterwards whether the storage was at fault during it. */
  long mark() {
    return lastWriteFailed ? -1 : struck;
  }

  boolean struckSince(long mark) {
    return struck > mark;
  }

  boolean explain(StoreException failure, long mark) {
    return struckSince(mark) && STORAGE_CODES.contains(failure.code());
  }
}
