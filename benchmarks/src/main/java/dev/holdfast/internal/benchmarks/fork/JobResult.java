package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.report.Series;
import java.util.List;

/**
 * How a job ended.
 *
 * @param reason why there are no figures
 * @param seconds the sum of its timed parts
 */
public record JobResult(Kind kind, String reason, List<Series> figures, double seconds) {
  public enum Kind {
    MEASURED,
    /** The job ran out of time, heap or stack; a smaller size may work. */
    TOO_LARGE,
    FAILED
  }

  static JobResult tooLarge(String reason) {
    return new JobResult(Kind.TOO_LARGE, reason, List.of(), 0);
  }

  static JobResult failed(String reason) {
    return new JobResult(Kind.FAILED, reason, List.of(), 0);
  }
}
