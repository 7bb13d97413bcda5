package dev.holdfast.internal.simulator.command;

import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.simulator.Campaign;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.TracePage;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import dev.holdfast.internal.simulator.federation.FederationSimulation;
import dev.holdfast.internal.simulator.federation.StubSimulation;
import dev.holdfast.internal.simulator.offline.OfflineSimulation;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The command line of the simulator. It exits with 0, 1 if a seed fails, or 2 on wrong usage. */
@Command(
    name = "simulate",
    description = "Runs fresh seeds on all cores, or replays one.",
    sortOptions = false)
public final class SimulateCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  enum Kind {
    ENGINE,
    OFFLINE,
    STUBS,
    CUTS,
    ALGEBRA,
    BACKTRACE,
    FEDERATION;

    Scenario of(long seed) {
      return switch (this) {
        case ENGINE -> new EngineSimulation(seed);
        case OFFLINE -> new OfflineSimulation(seed);
        case FEDERATION -> new FederationSimulation(seed);
        case STUBS -> new StubSimulation(seed);
        default -> new FederationSimulation(seed, CycleSearchResult.Method.valueOf(name()));
      };
    }
  }

  @Option(
      names = "--world",
      paramLabel = "NAME",
      description =
          "engine, the default; offline; stubs; several services with the detector cuts, algebra or backtrace; or federation, where one call collects them all.")
  Kind world = Kind.ENGINE;

  @Option(names = "--seeds", paramLabel = "COUNT", description = "Stop after this many seeds.")
  private @Nullable Long seeds;

  @Option(
      names = "--seconds",
      paramLabel = "SECONDS",
      description = "Stop after this long; 60 if no limit is given.")
  private @Nullable Long seconds;

  @Option(names = "--from", paramLabel = "SEED", description = "The first seed; random by default.")
  private @Nullable Long from;

  @Option(
      names = "--replay",
      paramLabel = "SEED",
      description = "Run this seed alone, and print its trace.")
  private @Nullable Long replay;

  @Option(
      names = "--html",
      paramLabel = "FILE",
      description = "With --replay: write the run as a page to step through.")
  private @Nullable Path html;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new SimulateCommand())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(arguments));
  }

  @Override
  public Integer call() throws IOException {
    if (html != null && replay == null) {
      throw new ParameterException(spec.commandLine(), "--html needs --replay");
    }
    if ((seeds != null && seeds < 1) || (seconds != null && seconds < 1)) {
      throw new ParameterException(spec.commandLine(), "--seeds and --seconds must be 1 or more");
    }
    if (replay != null && (seeds != null || seconds != null || from != null)) {
      throw new ParameterException(
          spec.commandLine(), "--replay runs one seed, and takes no count, time or first seed");
    }
    EngineSimulation.silenceEngineWarnings();
    PrintWriter out = spec.commandLine().getOut();
    try {
      if (replay == null) {
        runFresh(out);
      } else {
        Scenario simulation = world.of(replay);
        try {
          simulation.run();
        } finally {
          if (html != null) {
            TracePage.write(
                simulation.trace(),
                world.name().toLowerCase(Locale.ROOT) + ", seed " + replay,
                html);
          }
        }
        out.printf("%s%nseed %d passed%n", simulation.trace(), replay);
      }
      return 0;
    } catch (SeedFailure failure) {
      out.println(failure.getMessage());
      Objects.requireNonNull(failure.getCause()).printStackTrace(spec.commandLine().getErr());
      return 1;
    }
  }

  private void runFresh(PrintWriter out) {
    long first = from != null ? from : new SecureRandom().nextLong(1L << 48);
    Duration unlessGiven = seeds == null ? Duration.ofMinutes(1) : ChronoUnit.FOREVER.getDuration();
    Campaign campaign =
        new Campaign(
            seed -> world.of(seed).run(),
            first,
            seeds == null ? Long.MAX_VALUE : seeds,
            seconds == null ? unlessGiven : Duration.ofSeconds(seconds));
    out.printf("running seeds from %d%n", first);
    long startNanos = System.nanoTime();
    SituationCounts counts = campaign.run();
    out.printf(
        "%s%n%d seeds passed in %d s%n",
        counts, campaign.passed(), Duration.ofNanos(System.nanoTime() - startNanos).toSeconds());
  }
}
