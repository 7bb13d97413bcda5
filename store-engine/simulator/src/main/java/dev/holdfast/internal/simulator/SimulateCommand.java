package dev.holdfast.internal.simulator;

import java.io.PrintWriter;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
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
    OFFLINE;

    Scenario of(long seed) {
      return this == ENGINE ? new Simulation(seed) : new OfflineSimulation(seed);
    }
  }

  @Option(names = "--world", paramLabel = "NAME", description = "engine, the default, or offline.")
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

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new SimulateCommand())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(arguments));
  }

  @Override
  public Integer call() {
    if ((seeds != null && seeds < 1) || (seconds != null && seconds < 1)) {
      throw new ParameterException(spec.commandLine(), "--seeds and --seconds must be 1 or more");
    }
    if (replay != null && (seeds != null || seconds != null || from != null)) {
      throw new ParameterException(
          spec.commandLine(), "--replay runs one seed, and takes no other option");
    }
    Simulation.silenceEngineWarnings();
    PrintWriter out = spec.commandLine().getOut();
    try {
      if (replay == null) {
        runFresh(out);
      } else {
        Scenario simulation = world.of(replay);
        simulation.run();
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
    Census census = campaign.run();
    out.printf(
        "%s%n%d seeds passed in %d s%n",
        census, campaign.passed(), Duration.ofNanos(System.nanoTime() - startNanos).toSeconds());
  }
}
