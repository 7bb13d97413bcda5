package dev.holdfast.internal.benchmarks.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A bound on a figure, or on its ratio to the strongest of some rivals.
 *
 * @param variants a regular expression for the variants that must each meet the bound
 * @param rivals other subjects of the same metric; none for a bound on the figure itself
 * @param limit the value that must be reached
 * @param aim the value that should be reached in the end; only the summary's targets have an aim
 */
public record Target(
    String work,
    Metric metric,
    String variants,
    String subject,
    List<String> rivals,
    Bound bound,
    double limit,
    @Nullable Double aim) {

  public enum Bound {
    AT_LEAST,
    AT_MOST
  }

  /** A verdict for each variant that was measured. */
  List<Verdict> judge(List<Series> all) {
    Map<String, List<Series>> byVariant = new LinkedHashMap<>();
    for (Series series : all) {
      if (series.metric() == metric && series.variant().matches(variants)) {
        byVariant.computeIfAbsent(series.variant(), variant -> new ArrayList<>()).add(series);
      }
    }
    return byVariant.values().stream().flatMap(row -> judgeVariant(row).stream()).toList();
  }

  String describe() {
    return (bound == Bound.AT_LEAST ? "≥ " : "≤ ") + withUnit(limit);
  }

  /** Formats a value, with an "x" if the target is a ratio. */
  String withUnit(double value) {
    return Numbers.figure(value) + (rivals.isEmpty() ? "" : "x");
  }

  /** Formats the range from the least to the greatest value of the verdicts. */
  String range(List<Verdict> verdicts) {
    List<Double> values = verdicts.stream().map(Verdict::value).toList();
    return Stream.of(Collections.min(values), Collections.max(values))
        .map(this::withUnit)
        .distinct()
        .collect(Collectors.joining(" to "));
  }

  Target aiming(double higher) {
    return new Target(work, metric, variants, subject, rivals, bound, limit, higher);
  }

  private Optional<Verdict> judgeVariant(List<Series> row) {
    List<Series> own =
        row.stream()
            .filter(series -> series.subject().equals(subject))
            .sorted(Comparator.comparingInt(Series::objects).reversed())
            .toList();
    if (own.isEmpty()) {
      return Optional.empty();
    }
    List<Pair> pairs = new ArrayList<>();
    List<String> absent = new ArrayList<>();
    for (String rival : rivals) {
      largestPair(own, rival, row).ifPresentOrElse(pairs::add, () -> absent.add(rival));
    }
    Comparator<Pair> byValue = Comparator.comparingDouble(Pair::value);
    Pair worst =
        pairs.stream()
            .min(bound == Bound.AT_LEAST ? byValue : byValue.reversed())
            .orElse(new Pair(own.get(0), null));
    boolean comparable = rivals.isEmpty() || !pairs.isEmpty();
    boolean holds = bound == Bound.AT_LEAST ? worst.value() >= limit : worst.value() <= limit;
    Verdict.Status unlessMissed = absent.isEmpty() ? Verdict.Status.MET : Verdict.Status.OPEN;
    return Optional.of(
        new Verdict(
            this,
            worst.own().variant(),
            worst.own().objects(),
            worst.own().median(),
            worst.rival(),
            worst.value(),
            comparable && !holds ? Verdict.Status.MISSED : unlessMissed,
            absent));
  }

  /** Pairs figures of equal size, choosing the largest size at which the rival ran most often. */
  private static Optional<Pair> largestPair(List<Series> own, String rival, List<Series> row) {
    Pair best = null;
    int mostRounds = 0;
    for (Series ours : own) {
      for (Series theirs : row) {
        if (theirs.subject().equals(rival)
            && theirs.objects() == ours.objects()
            && theirs.values().size() > mostRounds) {
          best = new Pair(ours, theirs);
          mostRounds = theirs.values().size();
        }
      }
    }
    return Optional.ofNullable(best);
  }

  private record Pair(Series own, @Nullable Series rival) {
    double value() {
      return rival == null ? own.median() : own.median() / rival.median();
    }
  }
}
