package dev.holdfast.internal.benchmarks.report;

import dev.holdfast.internal.benchmarks.contender.Contender;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Writes results as Markdown. */
public final class MarkdownReport {
  private static final String BEGIN = "<!-- results -->";
  private static final String END = "<!-- end of results -->";

  private final Results results;
  private final StringBuilder text = new StringBuilder();

  private MarkdownReport(Results results) {
    this.results = results;
  }

  public static String of(Results results) {
    MarkdownReport report = new MarkdownReport(results);
    report.targets();
    report.conditions();
    for (Metric metric : Metric.values()) {
      report.figures(metric);
    }
    return report.text.toString();
  }

  /** Returns a page's text, with the summary replacing the text between its two marks. */
  public static String within(String page, Results results) {
    int begin = page.indexOf(BEGIN);
    int end = page.indexOf(END);
    if (begin < 0 || end < begin) {
      throw new IllegalArgumentException(
          "the page has no place for the report; add the lines " + BEGIN + " and " + END);
    }
    MarkdownReport report = new MarkdownReport(results);
    report.summary();
    return page.substring(0, begin) + BEGIN + "\n\n" + report.text + page.substring(end);
  }

  /** Returns the whole report as a page of its own, which links to the page with the summary. */
  public static String beside(String pageName, Results results) {
    return "# All figures\n\n`benchmarks/run` writes this file. [Performance](%s) has the summary and the method.\n\n%s"
            .formatted(pageName, of(results))
            .stripTrailing()
        + "\n";
  }

  private void summary() {
    header(List.of("work", "measured", "must", "aim", "misses the must in"));
    results
        .summary()
        .forEach(
            (target, verdicts) ->
                row(
                    List.of(
                        target.work(),
                        target.range(verdicts),
                        target.describe(),
                        target.withUnit(Objects.requireNonNull(target.aim())),
                        misses(verdicts))));
    text.append('\n');
  }

  private static String misses(List<Verdict> verdicts) {
    List<String> cases =
        verdicts.stream()
            .filter(verdict -> verdict.status() != Verdict.Status.MET)
            .map(it -> it.variant() + (it.status() == Verdict.Status.OPEN ? " (not measured)" : ""))
            .toList();
    return cases.size() > 1 && cases.size() == verdicts.size()
        ? "every case"
        : String.join("; ", cases);
  }

  private void targets() {
    paragraph("## Targets");
    header(List.of("work", "case", "objects", "figure", "against", "ratio", "target", "verdict"));
    int unmeasured = 0;
    for (Target target : Targets.ALL) {
      List<Verdict> verdicts = target.judge(results.series());
      verdicts.forEach(this::verdict);
      unmeasured += verdicts.isEmpty() ? 1 : 0;
    }
    text.append('\n');
    if (unmeasured > 0) {
      paragraph(
          "%s of the %s targets were not measured.".formatted(unmeasured, Targets.ALL.size()));
    }
  }

  private void verdict(Verdict verdict) {
    Series against = verdict.against();
    row(
        List.of(
            verdict.target().work(),
            verdict.variant(),
            Numbers.count(verdict.objects()),
            Numbers.figure(verdict.figure()) + " " + verdict.target().metric().unit(),
            against == null
                ? ""
                : Numbers.figure(against.median()) + " (" + against.subject() + ")",
            against == null ? "" : Numbers.figure(verdict.value()) + "x",
            verdict.target().describe(),
            switch (verdict.status()) {
              case MET -> "met";
              case MISSED -> "**missed**";
              case OPEN -> "lacks " + String.join(", ", verdict.absent());
            }));
  }

  private void conditions() {
    paragraph("## Measurements");
    paragraph(results.machine().describe() + ".");
    paragraph("A figure is the median of its rounds, ± half their range, with their number.");
    results.notes().forEach(this::paragraph);
    header(List.of("contender", "is", "syncs each commit"));
    for (Contender contender : Contender.values()) {
      if (results.series().stream().anyMatch(it -> it.subject().equals(contender.toString()))) {
        row(List.of(contender.toString(), contender.title(), contender.syncs()));
      }
    }
    text.append('\n');
  }

  private void figures(Metric metric) {
    List<Series> all = results.series().stream().filter(it -> it.metric() == metric).toList();
    if (all.isEmpty()) {
      return;
    }
    List<String> subjects = all.stream().map(Series::subject).distinct().toList();
    Map<List<String>, Map<String, String>> rows = new LinkedHashMap<>();
    for (Series series : all) {
      List<String> label = List.of(series.variant(), Numbers.count(series.objects()));
      rows.computeIfAbsent(label, key -> new HashMap<>()).put(series.subject(), cell(series));
    }
    paragraph("### " + metric.title() + ", in " + metric.unit());
    header(Stream.concat(Stream.of("case", "objects"), subjects.stream()).toList());
    rows.forEach(
        (label, cells) ->
            row(
                Stream.concat(
                        label.stream(), subjects.stream().map(it -> cells.getOrDefault(it, "")))
                    .toList()));
    text.append('\n');
  }

  private static String cell(Series series) {
    int rounds = series.values().size();
    String spread = rounds == 1 ? "" : " ±" + Math.round(100 * series.spread()) + "%";
    return Numbers.figure(series.median()) + spread + " (" + rounds + ")";
  }

  private void paragraph(String paragraph) {
    text.append(paragraph).append("\n\n");
  }

  private void header(List<String> titles) {
    row(titles);
    text.append("|---".repeat(titles.size())).append("|\n");
  }

  private void row(List<String> cells) {
    text.append("| ").append(String.join(" | ", cells)).append(" |\n");
  }
}
