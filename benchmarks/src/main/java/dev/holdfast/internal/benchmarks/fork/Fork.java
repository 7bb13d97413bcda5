package dev.holdfast.internal.benchmarks.fork;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The parent's handle on a running {@link Worker}. Not thread-safe. */
public final class Fork implements AutoCloseable {
  /** The flag that warm measurements have and cold starts do not. */
  public static final String WARM_ONLY = "-XX:+AlwaysPreTouch";

  static final int OUT_OF_MEMORY_EXIT = 3;
  static final Duration PATIENCE = Duration.ofMinutes(30);

  private final ObjectMapper json = new ObjectMapper();
  private final Process process;
  private final BufferedReader output;
  private final StringBuilder printed = new StringBuilder();

  /** Starts a JVM, whose temporary files go to the given directory. */
  public Fork(List<String> flags, Path scratch) throws IOException {
    process = jvm(flags, scratch, Worker.class).start();
    output = process.inputReader(StandardCharsets.UTF_8);
  }

  /** Prepares a JVM in the scratch directory, where ObjectBox unpacks its native library. */
  static ProcessBuilder jvm(List<String> flags, Path scratch, Class<?> main) {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(entry -> Path.of(entry).toAbsolutePath().toString())
            .collect(Collectors.joining(File.pathSeparator));
    List<String> command = new ArrayList<>(List.of(tool("java")));
    command.addAll(flags);
    command.addAll(
        List.of(
            "-XX:+ExitOnOutOfMemoryError",
            // EclipseStore frees its buffers through this package.
            "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED",
            "-Djava.io.tmpdir=" + scratch,
            "-cp",
            classPath,
            main.getName()));
    return new ProcessBuilder(command).directory(scratch.toFile()).redirectErrorStream(true);
  }

  /** Runs a job. After any result but {@code MEASURED}, the JVM must be closed. */
  public JobResult run(Job job) throws IOException {
    printed.setLength(0);
    try {
      process
          .outputWriter(StandardCharsets.UTF_8)
          .append(json.writeValueAsString(job) + "\n")
          .flush();
    } catch (IOException e) {
      // The JVM has ended already, and its output says why.
      printed.append(e).append('\n');
    }
    return CompletableFuture.supplyAsync(this::awaitAnswer)
        .completeOnTimeout(
            JobResult.failed("gave no answer in " + PATIENCE.toMinutes() + " minutes"),
            PATIENCE.toSeconds(),
            TimeUnit.SECONDS)
        .join();
  }

  /** The JVM's other output during the last job. */
  public String printed() {
    return printed.toString();
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }

  /** Returns the path of a tool in the running JDK. */
  static String tool(String name) {
    return Path.of(System.getProperty("java.home"), "bin", name).toString();
  }

  private JobResult awaitAnswer() {
    try {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        if (line.startsWith(Worker.MARK)) {
          return json.readValue(line.substring(Worker.MARK.length()), JobResult.class);
        }
        printed.append(line).append('\n');
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    int exit = process.onExit().join().exitValue();
    return exit == OUT_OF_MEMORY_EXIT
        ? JobResult.tooLarge("ran out of heap")
        : JobResult.failed("its JVM ended with status " + exit);
  }
}
