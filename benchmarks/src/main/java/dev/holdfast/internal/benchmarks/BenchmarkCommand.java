package dev.holdfast.internal.benchmarks;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.fork.Fork;
import dev.holdfast.internal.benchmarks.report.Machine;
import dev.holdfast.internal.benchmarks.report.MarkdownReport;
import dev.holdfast.internal.benchmarks.report.RatioChart;
import dev.holdfast.internal.benchmarks.report.Results;
import dev.holdfast.internal.benchmarks.trial.Experiment;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code benchmarks/run}. It exits with 1 if a result is wrong, but not if a target is missed. */
@Command(
    name = "benchmarks/run",
    sortOptions = false,
    description = "Measures Holdfast and its peers, and prints a report in Markdown.")
public final class BenchmarkCommand implements Callable<Integer> {
  private static final int LEAST_OBJECTS = 2_000;
  private static final String CHOICES = "Some of: ${COMPLETION-CANDIDATES}.";

  @Spec CommandSpec spec;

  @Option(names = "--quick", description = "Toy sizes, one round, no warm-up: only checks results.")
  boolean quick;

  @Option(names = "--only", split = ",", paramLabel = "EXPERIMENT", description = CHOICES)
  List<Experiment> experiments = new ArrayList<>();

  @Option(names = "--contenders", split = ",", paramLabel = "NAME", description = CHOICES)
  List<Contender> contenders = new ArrayList<>();

  @Option(names = "--shapes", split = ",", paramLabel = "SHAPE", description = CHOICES)
  List<Shape> shapes = new ArrayList<>();

  @Option(names = "--objects", paramLabel = "N", description = "The full size (1000000).")
  @Nullable Integer objects;

  @Option(names = "--rounds", paramLabel = "N", description = "Measurements of each cell (3).")
  @Nullable Integer rounds;

  @Option(
      names = "--limit",
      paramLabel = "SECONDS",
      description = "A peer that takes longer for a part falls back to a fifth of the size (15).")
  double limitSeconds = 15;

  @Option(
      names = "--jvm",
      paramLabel = "FLAG",
      description = "One more flag for each JVM, as in --jvm=-Xmx4g.")
  List<String> moreFlags = new ArrayList<>();

  @Option(names = "--jfr", paramLabel = "DIR", description = "Profile each timed part.")
  @Nullable Path profiles;

  @Option(names = "--directory", paramLabel = "DIR", description = "Where the stores go.")
  Path directory = Path.of(System.getProperty("java.io.tmpdir"));

  @Option(
      names = "--server",
      paramLabel = "FILE",
      description = "The holdfast script, or a distribution's holdfast-cli.jar.")
  Path launcher = Path.of("deploy/holdfast");

  @Option(
      names = "--from",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Measure nothing, but merge these runs' JSON. Later figures replace earlier.")
  List<Path> earlier = new ArrayList<>();

  @Option(names = "--json", paramLabel = "FILE", description = "Write the results, as they come.")
  @Nullable Path json;

  @Option(names = "--svg", paramLabel = "FILE", description = "Write a chart of the ratios.")
  @Nullable Path svg;

  @Option(
      names = "--page",
      paramLabel = "FILE",
      description = "Renew the summary in this page, and all figures beside it.")
  @Nullable Path page;

  @Option(names = "--help", usageHelp = true, description = "Show this.")
  boolean help;

  private int failures;

  public static void main(String[] arguments) {
    System.exit(
        commandLine()
            .setOut(new PrintWriter(System.out, true, StandardCharsets.UTF_8))
            .execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new BenchmarkCommand())
        .setOverwrittenOptionsAllowed(true)
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> {
              command.getErr().println("benchmarks/run: " + failure);
              return 1;
            });
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    // Fail now, and not after twenty minutes of measuring.
    for (Path file : Stream.of(json, svg).filter(Objects::nonNull).toList()) {
      Files.createDirectories(file.toAbsolutePath().getParent());
    }
    require(page == null || Files.isWritable(page), "--page must name a page that exists");
    Results results = earlier.isEmpty() ? measure() : merge();
    spec.commandLine().getOut().print(MarkdownReport.of(results));
    spec.commandLine().getOut().flush();
    save(results);
    if (svg != null) {
      Files.writeString(svg, RatioChart.of(results));
    }
    if (page != null) {
      Files.writeString(page, MarkdownReport.within(Files.readString(page), results));
      String name = page.getFileName().toString();
      Files.writeString(
          page.resolveSibling(name.replaceFirst("(\\.md)?$", "-figures.md")),
          MarkdownReport.beside(name, results));
    }
    return failures == 0 ? 0 : 1;
  }

  private Results merge() throws IOException {
    Results merged = Results.read(earlier.get(0));
    for (Path file : earlier.subList(1, earlier.size())) {
      merged = merged.updatedBy(Results.read(file));
    }
    return merged;
  }

  private Results measure() throws IOException, InterruptedException {
    Plan plan = plan();
    List<String> flags =
        new ArrayList<>(
            quick
                ? List.of("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
                : List.of("-Xms2g", "-Xmx2g", Fork.WARM_ONLY));
    flags.addAll(moreFlags);
    Results start = Results.none(Machine.current(Files.createDirectories(directory), flags));
    if (quick) {
      start = start.withNote("This was a quick run, so its timings mean nothing.");
    }
    if (profiles != null) {
      Files.createDirectories(profiles);
      start = start.withNote("Flight Recorder was on, which slows the work.");
    }
    PrintWriter progress = spec.commandLine().getErr();
    Path scratch = Files.createTempDirectory(directory, "run").toAbsolutePath();
    Forks.Mode mode = quick ? Forks.Mode.QUICK : Forks.Mode.FULL;
    try (Forks forks = new Forks(mode, flags, scratch, profiles, launcher, progress)) {
      Runtime.getRuntime().addShutdownHook(new Thread(forks::close));
      Run run = new Run(plan, forks, start, progress, this::save);
      Results results = run.measure();
      failures = run.failures();
      return results;
    }
  }

  private Plan plan() {
    Plan plan =
        new Plan(
            chosen(experiments, Experiment.class),
            chosen(contenders, Contender.class),
            chosen(shapes, Shape.class),
            // The warm steps check the same code on every shape, without two JVMs for each.
            quick && shapes.isEmpty() ? Set.of(Shape.CHAIN) : chosen(shapes, Shape.class),
            Objects.requireNonNullElse(objects, quick ? LEAST_OBJECTS : 1_000_000),
            Objects.requireNonNullElse(rounds, quick ? 1 : 3),
            limitSeconds);
    require(
        plan.objects() >= LEAST_OBJECTS && plan.objects() <= 100_000_000,
        "--objects must be from " + LEAST_OBJECTS + " to 100000000");
    require(plan.rounds() >= 1, "--rounds must be 1 or more");
    require(limitSeconds > 0, "--limit must be more than 0");
    require(
        plan.experiments().stream()
            .anyMatch(it -> !Collections.disjoint(it.contenders(), plan.contenders())),
        "none of these contenders takes part in these experiments; leave out --contenders");
    return plan;
  }

  private void save(Results results) {
    try {
      if (json != null) {
        results.write(json);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void require(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), message);
    }
  }

  private static <E extends Enum<E>> Set<E> chosen(List<E> named, Class<E> type) {
    return named.isEmpty() ? EnumSet.allOf(type) : EnumSet.copyOf(named);
  }
}
