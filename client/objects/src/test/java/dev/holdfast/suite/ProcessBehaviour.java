package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A whole program in a JVM of its own, with a small heap and no logging set up. */
abstract class ProcessBehaviour extends Behaviour {
  @TempDir Path outputs;

  @ParameterizedTest
  @CsvSource({"0, 400000", "1000, 60000"})
  void aWalkFarLargerThanTheHeapRunsAndTheProgramEndsQuietly(int bytes, int length)
      throws Exception {
    assertThat(run(Walk.class, "" + bytes, "" + length)).startsWith(length + " from " + length);
  }

  @ParameterizedTest
  @CsvSource({
    "text, 20000 edited",
    "element, 20000 edited",
    "read-arrays, 20000 read",
    "keep-too-many, 'the field bytes of dev.holdfast.suite.Edits$Page'"
  })
  void aWriteThatUsesMoreThanTheHeapRunsOrIsRefusedWithAdvice(String work, String outcome)
      throws Exception {
    assertThat(run(Edits.class, work)).contains(outcome);
  }

  /** Returns what it printed. */
  private String run(Class<?> main, String... arguments) throws Exception {
    store.close();
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> !entry.contains("slf4j-jdk14"))
            .collect(Collectors.joining(File.pathSeparator));
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx64m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", classPath, main.getName()));
    command.addAll(List.of(arguments));
    command.addAll(backend.handOver());
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectOutput(outputs.resolve("out").toFile())
            .redirectError(outputs.resolve("err").toFile());
    builder.environment().keySet().removeIf(name -> name.matches("_?(JDK_)?JAVA_.*OPTIONS"));
    Process program = builder.start();
    closing(() -> program.destroyForcibly().waitFor());

    int exitCode = program.waitFor();

    assertThat(outputs.resolve("err")).content().isEmpty();
    assertThat(exitCode).isZero();
    return Files.readString(outputs.resolve("out"));
  }
}
