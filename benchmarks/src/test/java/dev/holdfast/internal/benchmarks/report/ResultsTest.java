package dev.holdfast.internal.benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResultsTest {
  private static final Results NONE =
      Results.none(new Machine("cpu", 2, 4, "os", "jvm", List.of()));

  @Test
  void roundsGiveAMedianAndASpread() {
    Results results = NONE;
    for (double value : new double[] {120, 80, 100}) {
      results = results.plus(List.of(traversal("holdfast", 1_000, value)));
    }

    assertThat(MarkdownReport.of(results)).contains("| chain | 1,000 | 100 ±20% (3) |");
  }

  @Test
  void ratioIsToTheStrongestRivalAtTheSizeThatItManaged() {
    Results results =
        NONE.plus(
            List.of(
                traversal("holdfast", 1_000, 900),
                traversal("holdfast", 200, 500),
                traversal("eclipsestore", 1_000, 250),
                traversal("entity-store", 200, 200),
                traversal("hibernate", 200, 10)));

    assertThat(MarkdownReport.of(results))
        .contains("| chain | 200 | 500 objects/s | 200 (entity-store) | 2.5x | ≥ 2x | met |");
  }

  @Test
  void targetIsNotMetWhileARivalHasNoFigureOfTheSameSize() {
    Results results =
        NONE.plus(
            List.of(
                traversal("holdfast", 1_000, 900),
                traversal("eclipsestore", 1_000, 1),
                traversal("hibernate", 200, 1)));

    assertThat(results.verdicts()).isNotEmpty().allMatch(it -> it.status() == Verdict.Status.OPEN);
    assertThat(MarkdownReport.of(results)).contains("lacks entity-store, hibernate");
  }

  @ParameterizedTest
  @CsvSource({"125, MET", "126, MISSED"})
  void timeIsBoundedByTheQuickestRival(double adaptive, Verdict.Status status) {
    Map<String, Double> millis = new HashMap<>(Map.of("adaptive", adaptive, "750", 100.0));
    Stream.of("1", "25", "100", "250", "500").forEach(size -> millis.put(size, 1_000.0));
    List<Series> series = new ArrayList<>();
    millis.forEach(
        (plan, value) ->
            series.add(new Series(Metric.FETCH, "1 KB, 20 ms", plan, 9, List.of(value))));

    assertThat(NONE.plus(series).verdicts()).extracting(Verdict::status).containsExactly(status);
  }

  @Test
  void summaryHasTheRangeOfTheCasesAndNamesThoseThatMiss() {
    List<Series> series = new ArrayList<>();
    Map.of("chain", 480.0, "lists", 700.0)
        .forEach(
            (shape, bytes) ->
                series.add(new Series(Metric.INSERT_BYTES, shape, "holdfast", 9, List.of(bytes))));

    assertThat(MarkdownReport.within("<!-- results --><!-- end of results -->", NONE.plus(series)))
        .contains("| Bytes allocated an object, insert | 480 to 700 | ≤ 600 | 300 | lists |");
  }

  @Test
  void laterRunReplacesOnlyWhatItMeasured() {
    Results first = NONE.plus(List.of(traversal("holdfast", 9, 1), traversal("xodus", 9, 2)));

    assertThat(first.updatedBy(NONE.plus(List.of(traversal("holdfast", 9, 3)))).series())
        .containsExactly(traversal("holdfast", 9, 3), traversal("xodus", 9, 2));
  }

  @Test
  void runsWithOtherFlagsAreNotMerged() {
    Results other = Results.none(new Machine("cpu", 2, 4, "os", "jvm", List.of("-Xint")));

    assertThatThrownBy(() -> NONE.updatedBy(other)).hasMessageContaining("-Xint");
  }

  private static Series traversal(String subject, int objects, double value) {
    return new Series(Metric.TRAVERSAL, "chain", subject, objects, List.of(value));
  }
}
