package dev.holdfast.internal.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Results;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.report.Targets;
import dev.holdfast.internal.benchmarks.report.Verdict;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs every experiment at toy size. The trials check their results; nothing here is timed. */
class QuickRunIT {
  private static final String SERVER = "../deploy/target/holdfast/lib/holdfast-cli.jar";

  @TempDir Path scratch;

  @Test
  void measuresEveryTargetAndGivesTheSameReportFromItsJson() throws Exception {
    Path json = scratch.resolve("results.json");
    Path stores = scratch.resolve("stores");

    String report = run("--quick", "--server", SERVER, "--directory", stores, "--json", json);

    Results results = Results.read(json);
    assertThat(results.series().stream().map(Series::metric)).contains(Metric.values());
    assertThat(results.verdicts().stream().map(Verdict::target)).containsAll(Targets.ALL);
    assertThat(results.verdicts()).noneMatch(verdict -> verdict.status() == Verdict.Status.OPEN);
    assertThat(stores).isEmptyDirectory();

    Path svg = scratch.resolve("ratios.svg");
    Path page = Files.copy(Path.of("../docs/performance.md"), scratch.resolve("page.md"));
    assertThat(run("--from", json, "--svg", svg, "--page", page)).isEqualTo(report);
    assertThat(Files.readString(page)).contains("| work | measured | must | aim |", "## Method");
    assertThat(Files.readString(scratch.resolve("page-figures.md"))).contains(report.strip());
    assertThat(
            DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(svg.toFile())
                .getDocumentElement()
                .getTextContent())
        .contains("Insert, to the best object store", "≥ 1.5x");
  }

  private static String run(Object... arguments) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit =
        BenchmarkCommand.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
    assertThat(exit).as("%s", err).isZero();
    return out.toString();
  }
}
