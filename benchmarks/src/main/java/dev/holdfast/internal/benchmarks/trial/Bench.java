package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.contender.StoreAddress;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What a trial works with, and where it leaves its figures. Not thread-safe. */
public final class Bench {
  private final Measurement cell;
  private final Path directory;
  private final Duration phase;
  private final Stopwatch stopwatch;
  private final @Nullable RunningServer server;
  private final String postgres;
  private final List<Series> figures = new ArrayList<>();

  public Bench(
      Measurement cell,
      StoreAddress place,
      Duration phase,
      Stopwatch stopwatch,
      @Nullable RunningServer server) {
    this.cell = cell;
    this.directory = place.directory();
    this.postgres = place.postgres();
    this.phase = phase;
    this.stopwatch = stopwatch;
    this.server = server;
  }

  public List<Series> figures() {
    return List.copyOf(figures);
  }

  Measurement cell() {
    return cell;
  }

  int objects() {
    return cell.objects();
  }

  /** How long work goes on that is counted rather than timed. */
  Duration phase() {
    return phase;
  }

  RunningServer server() {
    return Objects.requireNonNull(server, "this experiment needs a server");
  }

  Path newDirectory() {
    try {
      return Files.createTempDirectory(directory, "store");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Opens the cell's contender in a directory from {@link #newDirectory}. */
  ContenderStore open(Path store) {
    return cell.contender().open(new StoreAddress(store, postgres));
  }

  double seconds(String part, Runnable work) {
    return stopwatch.time(part, work);
  }

  /** Times work whose result is known. */
  double seconds(String part, long expected, LongSupplier work) {
    return seconds(part, () -> check(part, expected, work.getAsLong()));
  }

  /** Notes a figure of the cell's contender. */
  void note(Metric metric, String variant, int objects, double value) {
    note(metric, variant, cell.contender().toString(), objects, value);
  }

  void note(Metric metric, String variant, String subject, int objects, double value) {
    figures.add(new Series(metric, variant, subject, objects, List.of(value)));
  }

  public static void check(String what, long expected, long actual) {
    if (actual != expected) {
      throw new IllegalStateException(
          "wrong result of %s: %s, where %s is right".formatted(what, actual, expected));
    }
  }
}
