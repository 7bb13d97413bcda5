package dev.holdfast.internal.conformance;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A child JVM on the test's class path, whose output is read line by line. Closing kills it. */
public final class ChildJvm implements AutoCloseable {
  private final Process process;
  private final BufferedReader output;

  private ChildJvm(Process process) {
    this.process = process;
    this.output = process.inputReader(StandardCharsets.UTF_8);
  }

  /** Starts a main class in a heap of 128 MiB, the least that Holdfast is meant to work in. */
  public static ChildJvm start(Class<?> main, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx128m", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ChildJvm(new ProcessBuilder(command).redirectErrorStream(true).start());
  }

  /** Returns the next line of output or errors, or null once the JVM has ended. */
  public @Nullable String nextLine() throws IOException {
    return output.readLine();
  }

  /** Returns all further lines, until the JVM ends. */
  public List<String> remainingLines() {
    return output.lines().toList();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Kills the JVM and waits until it is gone. The remaining output can still be read. */
  public void kill() {
    // Process.destroyForcibly would also close the pipe, and lose the last lines.
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  @Override
  public void close() throws IOException {
    kill();
    output.close();
  }
}
