package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The script in a checkout of its own, with stand-ins for Maven and Java that tell their calls. */
class ScriptTest {
  private static final String JAVA =
      """
      #!/bin/sh
      if [ "$1" = -fullversion ]; then echo "openjdk full version \\"$FAKE_JAVA\\"" >&2; exit; fi
      printf '%s\\n' "pid $$" "$@"
      case "$*" in *' serve') read -r line ;; esac
      exit 0
      """;
  private static final String MAVEN =
      """
      #!/bin/sh
      case "$*" in *--version*) echo "Apache Maven $FAKE_MAVEN"; exit ;; esac
      echo compiling
      echo built >> builds.txt
      while [ -e hold ]; do sleep 0.02; done
      [ ! -e broken ] || exit 1
      mkdir -p deploy/target/holdfast/lib
      cp deploy/cli/src/main/Main.java deploy/target/holdfast/lib/holdfast-cli.jar
      """;

  @TempDir Path home;
  private final Map<String, String> variables = new HashMap<>();
  private final List<Child> children = new ArrayList<>();
  private Path checkout;
  private Path source;

  @BeforeEach
  void makeCheckout() throws IOException {
    checkout = home.resolve("my checkout");
    source = write(checkout.resolve("deploy/cli/src/main/Main.java"), "first");
    for (String script : List.of("deploy/holdfast", "deploy/cli/src/bin/jvm.sh")) {
      write(checkout.resolve(script), Files.readString(Checkout.root().resolve(script)));
    }
    Files.createSymbolicLink(home.resolve("link"), Path.of("my checkout/deploy/holdfast"));
    write(home.resolve("jdk/bin/java"), JAVA);
    write(home.resolve("jdk/bin/javac"), "");
    write(home.resolve("bin/mvn"), MAVEN);
    variables.put("JAVA_HOME", home.resolve("jdk").toString());
    variables.put("PATH", home.resolve("bin") + ":" + System.getenv("PATH"));
    variables.putAll(Map.of("FAKE_JAVA", "17.0.2+8", "FAKE_MAVEN", "3.9.0"));
  }

  @AfterEach
  void endChildren() throws IOException {
    Files.deleteIfExists(checkout.resolve("hold"));
    children.forEach(Child::close);
  }

  private static Path write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }

  private Child start(String... arguments) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(home.resolve("link").toString()).directory(home.toFile());
    builder.command().addAll(List.of(arguments));
    builder.environment().clear();
    builder.environment().putAll(variables);
    children.add(new Child(builder, home.resolve("output")));
    return children.get(children.size() - 1);
  }

  private static Path jar(String printed) {
    return Path.of(printed.lines().filter(line -> line.endsWith(".jar")).findFirst().orElseThrow());
  }

  private int builds() throws IOException {
    return Files.readAllLines(checkout.resolve("builds.txt")).size();
  }

  @Test
  void becomesTheJvmWithTheUsersWordsIntact() throws Exception {
    variables.put("JAVA_OPTS", "-Xmx1g *");
    Child child = start("import", "two words", "");
    Outcome outcome = child.await();
    assertThat(outcome.out().lines().toList())
        .startsWith("pid " + child.pid())
        .containsSubsequence("-XX:TieredStopAtLevel=1", "-Xmx1g", "*", "-jar")
        .endsWith("import", "two words", "");
    assertThat(outcome.err()).contains("compiling");
    assertThat(start("serve").await().out()).contains("-Xmx1g").doesNotContain("TieredStopAtLevel");
  }

  @Test
  void buildsOnlyWhenWhatShipsHasChanged() throws Exception {
    start("services").await();
    write(checkout.resolve("deploy/cli/src/test/MainTest.java"), "a test");
    assertThat(start("services").await().err()).isEmpty();
    assertThat(builds()).isEqualTo(1);

    Path added = write(checkout.resolve("store-engine/core/src/main/target/Added.java"), "");
    start("services").await();
    Files.delete(added);
    start("services").await();
    assertThat(builds()).isEqualTo(3);
  }

  @Test
  void keepsTheBuildOfARunningServerAndNoOther() throws Exception {
    Child server = start("serve");
    Path served = jar(server.awaitOutput("serve\n"));
    Files.writeString(source, "second");
    assertThat(jar(start("services").await().out())).hasContent("second");
    assertThat(served).hasContent("first");

    server.await();
    Files.writeString(source, "third");
    start("services").await();
    assertThat(checkout.resolve("deploy/target/builds").toFile().list()).hasSize(1);
  }

  @Test
  void twoCallsAtOnceShareOneBuild() throws Exception {
    Path hold = Files.createFile(checkout.resolve("hold"));
    Child first = start("services");
    first.awaitOutput("compiling");
    Child second = start("services");
    second.awaitOutput("Waiting for another build");
    Files.delete(hold);
    assertThat(jar(second.await().out())).isEqualTo(jar(first.await().out()));
    assertThat(builds()).isEqualTo(1);
  }

  @Test
  void takesOverFromABuildThatWasKilled() throws Exception {
    Path hold = Files.createFile(checkout.resolve("hold"));
    Child killed = start("services");
    killed.awaitOutput("compiling");
    List<ProcessHandle> build = ProcessHandle.of(killed.pid()).orElseThrow().descendants().toList();
    killed.close();
    build.forEach(ProcessHandle::destroyForcibly);
    Files.delete(hold);
    assertThat(jar(start("services").await().out())).hasContent("first");
  }

  @Test
  void aFailedBuildRunsNothingStale() throws Exception {
    start("services").await();
    Files.writeString(source, "second");
    Files.createFile(checkout.resolve("broken"));
    Outcome outcome = start("services").await();
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.out()).isEmpty();
    assertThat(outcome.err()).contains("the build failed");
  }

  @ParameterizedTest
  @CsvSource({
    "FAKE_JAVA, 1.8.0_292-b10, is Java 8",
    "FAKE_JAVA, 11.0.2+9, is Java 11",
    "JAVA_HOME, no-jdk, cannot find no-jdk/bin/java",
    "FAKE_MAVEN, 3.6.0, Maven 3.6.0 is too old"
  })
  void namesAToolThatIsMissingOrTooOld(String variable, String value, String complaint)
      throws Exception {
    variables.put(variable, value);
    Outcome outcome = start("services").await();
    assertThat(outcome.exitCode()).isEqualTo(1);
    assertThat(outcome.err()).contains(complaint).hasLineCount(1);
  }

  /** Windows takes a caret for an escape only outside quotes, and an escaped quote opens none. */
  @Test
  void theWindowsScriptHasNoCaretInsideQuotes() throws IOException {
    List<String> lines =
        Files.readAllLines(Checkout.root().resolve("deploy/cli/src/bin/holdfast.cmd"));
    assertThat(lines)
        .filteredOn(line -> line.contains("^"))
        .isNotEmpty()
        .allMatch(line -> line.matches("(?:\\^.|\"[^\"^]*\"|[^\"^])*"));
  }
}
