package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;

/** Decides when the storage fails, and remembers whether that can explain an error. */
public final class FaultPlan {
  /** A word that the message of every injected error contains. */
  public static final String MARKER = "simulated";

  private static final Set<ErrorCode> STORAGE_CODES =
      EnumSet.of(ErrorCode.UNAVAILABLE, ErrorCode.STORAGE_FULL, ErrorCode.CORRUPT);

  private final SeededRandom random;
  private final Trace trace;
  private final SituationCounts counts;
  private final Map<Situation, Integer> odds = new EnumMap<>(Situation.class);
  private boolean enabled;
  private long struck;
  private int writesUntilSpace;
  private boolean lastWriteFailed;

  FaultPlan(SeededRandom random, Trace trace, SituationCounts counts) {
    this.random = random;
    this.trace = trace;
    this.counts = counts;
    int writes = random.oneOf(0, 0, 150, 40, 12);
    int reads = random.oneOf(0, 0, 0, 600, 100);
    odds.put(Situation.WRITE_FAILED, 2 * writes);
    odds.put(Situation.WRITE_UNSYNCED, writes);
    odds.put(Situation.DISK_FULL, 6 * writes);
    odds.put(Situation.RECOVERY_FAILED, 2);
    odds.put(Situation.READ_FAILED, reads);
    odds.put(Situation.READ_GARBLED, 2 * reads);
  }

  public void enable() {
    enabled = true;
  }

  public void disable() {
    enabled = false;
  }

  public void without(Runnable work) {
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
    if (!stillFull && !random.oneIn(odds.getOrDefault(fault, 0))) {
      return false;
    }
    if (fault == Situation.DISK_FULL) {
      writesUntilSpace = stillFull ? writesUntilSpace - 1 : random.below(5);
    }
    struck++;
    counts.count(fault);
    trace.add(() -> "fault: " + fault);
    return true;
  }

  void writeFailed() {
    lastWriteFailed = true;
  }

  public void writeSucceeded() {
    lastWriteFailed = false;
  }

  public boolean lastWriteFailed() {
    return lastWriteFailed;
  }

  /** Returns a mark, taken before a call, to ask later whether a fault struck during the call. */
  public long mark() {
    return lastWriteFailed ? -1 : struck;
  }

  public boolean struckSince(long mark) {
    return struck > mark;
  }

  public boolean explain(StoreException failure, long mark) {
    return struckSince(mark) && STORAGE_CODES.contains(failure.code());
  }
}
