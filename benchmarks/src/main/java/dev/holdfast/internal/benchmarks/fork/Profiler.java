package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.trial.RunningServer;
import dev.holdfast.internal.benchmarks.trial.Stopwatch;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.HashMap;
import java.util.Map;
import jdk.jfr.Configuration;
import jdk.jfr.Recording;
import org.jspecify.annotations.Nullable;

/** Writes a Flight Recorder file for each timed part, and one of the server if there is one. */
final class Profiler implements Stopwatch {
  private final Path directory;
  private final String measurement;
  private final @Nullable RunningServer server;
  private final Stopwatch clock;
  private final Map<String, Integer> repeats = new HashMap<>();

  Profiler(Path directory, String measurement, @Nullable RunningServer server, Stopwatch clock) {
    this.directory = directory;
    this.measurement = measurement;
    this.server = server;
    this.clock = clock;
  }

  @Override
  public double time(String part, Runnable work) {
    int repeat = repeats.merge(part, 1, Integer::sum);
    String name =
        measurement + "-" + part.replaceAll("\\W+", "-") + (repeat == 1 ? "" : "-" + repeat);
    try (Recording recording = new Recording(Configuration.getConfiguration("profile"))) {
      // Most syncs are quicker than the default threshold, and their number matters.
      recording.enable("jdk.FileForce").withoutThreshold();
      tellServer("JFR.start", "settings=profile");
      recording.start();
      double seconds = clock.time(part, work);
      recording.stop();
      tellServer("JFR.stop", "filename=\"" + directory.resolve(name + "-server.jfr") + "\"");
      recording.dump(directory.resolve(name + ".jfr"));
      return seconds;
    } catch (IOException | ParseException e) {
      throw new IllegalStateException("cannot record the profile " + name, e);
    }
  }

  private void tellServer(String command, String argument) throws IOException {
    if (server == null) {
      return;
    }
    String pid = Long.toString(server.pid());
    Process jcmd =
        new ProcessBuilder(Fork.tool("jcmd"), pid, command, "name=part", argument)
            .redirectErrorStream(true)
            .start();
    String output = new String(jcmd.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (jcmd.onExit().join().exitValue() != 0) {
      throw new IOException("the server refused " + command + ": " + output);
    }
  }
}
