package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.history.LoggedCommit;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** Who made each commit, and when. Its time is known only within bounds, until a list tells it. */
public final class PlainLog {
  /** The clock has whole milliseconds, and commits within one of them are a microsecond apart. */
  static final Duration TIE = Duration.ofNanos(999_000);

  /** How a commit came about. */
  public enum Kind {
    PLAIN,
    STAGED,
    UNDO,
    ERASURE
  }

  private record Entry(Kind kind, Provenance provenance, Instant earliest, Instant latest) {}

  private final List<Entry> entries =
      new ArrayList<>(
          List.of(new Entry(Kind.PLAIN, Provenance.NONE, Instant.EPOCH, Instant.EPOCH)));

  /** Adds the next commit, which was made between two readings of the clock. */
  public void add(Kind kind, Provenance provenance, Instant sent, Instant seen) {
    entries.add(new Entry(kind, provenance, sent, seen.plus(TIE)));
  }

  public Kind kindOf(long seq) {
    return entry(seq).kind();
  }

  public Instant earliest(long seq) {
    return entry(seq).earliest();
  }

  public Instant latest(long seq) {
    return entry(seq).latest();
  }

  /** Checks a listed commit, and holds the service to its time from now on. */
  public void check(LoggedCommit told) {
    Entry known = entry(told.seq());
    Instant time = told.time();
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the provenance of commit " + told.seq(),
        told.provenance(),
        known.provenance());
    Violation.require(
        !time.isBefore(known.earliest())
            && !time.isAfter(known.latest())
            && time.isAfter(earliest(told.seq() - 1))
            && (told.seq() + 1 == entries.size() || time.isBefore(latest(told.seq() + 1))),
        Violation.Kind.WRONG_ANSWER,
        () -> told + " has the wrong time, or is out of order; it is " + known);
    entries.set(
        Math.toIntExact(told.seq()), new Entry(known.kind(), known.provenance(), time, time));
  }

  private Entry entry(long seq) {
    return entries.get(Math.toIntExact(seq));
  }
}
