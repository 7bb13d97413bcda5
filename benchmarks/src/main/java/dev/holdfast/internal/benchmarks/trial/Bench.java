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

/** Gives a trial its stores and its stopwatch, and collects its figures. Not thread-safe. */
public final class Bench {
  private final Measurement measurement;
  private final StoreAddress address;
  private final Duration phase;
  private final Stopwatch stopwatch;
  private final @Nullable RunningServer server;
  private final List<Series> figures = new ArrayList<>();

  public Bench(
      Measurement measurement,
      StoreAddress address,
      Duration phase,
      Stopwatch stopwatch,
      @Nullable RunningServer server) {
    this.measurement = measurement;
    this.address = address;
    this.phase = phase;
    this.stopwatch = stopwatch;
    this.server = server;
  }

  public List<Series> figures() {
    return List.copyOf(figures);
  }

  Measurement measurement() {
    return measurement;
  }

  int objects() {
    return measurement.objects();
  }

  /** The duration of work whose repeats are counted. */
  Duration phase() {
    return phase;
  }

  RunningServer server() {
    return Objects.requireNonNull(server, "this experiment needs a server");
  }

  Path newDirectory() {
    try {
      return Files.createTempDirectory(address.directory(), "store");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Opens the measured contender in a directory from {@link #newDirectory}. */
  ContenderStore open(Path store) {
    return measurement.contender().open(new StoreAddress(store, address.postgres()));
  }

  double seconds(String part, Runnable work) {
    return stopwatch.time(part, work);
  }

  /** Times work, and checks its result. */
  double seconds(String part, long expected, LongSupplier work) {
    return seconds(part, () -> check(part, expected, work.getAsLong()));
  }

  /** Records a figure of the measured contender. */
  void note(Metric metric, String variant, int objects, double value) {
    note(metric, variant, measurement.contender().toString(), objects, value);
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
