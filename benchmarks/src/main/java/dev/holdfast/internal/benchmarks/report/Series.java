package dev.holdfast.internal.benchmarks.report;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * One figure, with its value in each round.
 *
 * @param variant the row of its table, such as a shape
 * @param subject the column: a contender, or another thing that is compared
 */
public record Series(
    Metric metric, String variant, String subject, int objects, List<Double> values) {
  public Series {
    if (values.isEmpty()) {
      throw new IllegalArgumentException("a series of " + metric + " has no values");
    }
  }

  /** The middle value, or the mean of the two in the middle. */
  public static double medianOf(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  @JsonProperty(access = JsonProperty.Access.READ_ONLY)
  public double median() {
    return medianOf(values);
  }

  /** Half the distance from the least value to the greatest, as a share of the median. */
  @JsonProperty(access = JsonProperty.Access.READ_ONLY)
  public double spread() {
    double range = Collections.max(values) - Collections.min(values);
    return range == 0 ? 0 : range / 2 / median();
  }

  /** Returns a line for the progress output. */
  public String describe() {
    return "%s, %s, %s: %s %s"
        .formatted(metric.title(), variant, subject, Numbers.figure(median()), metric.unit());
  }

  List<Object> key() {
    return List.of(metric, variant, subject, objects);
  }

  Series followedBy(Series later) {
    List<Double> all = Stream.concat(values.stream(), later.values.stream()).toList();
    return new Series(metric, variant, subject, objects, all);
  }
}
