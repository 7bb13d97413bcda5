package dev.holdfast.internal.benchmarks.report;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one variant of a work stands against its target.
 *
 * @param figure Holdfast's median
 * @param against the strongest of the rivals, if the target is a ratio
 * @param value the bounded value: the ratio of the two medians, or else the figure
 * @param absent the rivals that have no figure of the same size
 */
public record Verdict(
    Target target,
    String variant,
    int objects,
    double figure,
    @Nullable Series against,
    double value,
    Status status,
    List<String> absent) {

  public enum Status {
    MET,
    MISSED,
    /** No figure misses the target, but a rival's figure is lacking. */
    OPEN
  }
}
