package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The zip, as someone without a checkout meets it. */
class DistributionIT {
  /** The shell spells the accents, since this JVM cannot in the C locale. */
  private static final String UNPACK =
      """
      place=$(printf 'mes donn\\303\\251es (1) & 100%%')
      mkdir "$place" && unzip -q "$ZIP" -d "$place" && ln -s "$place"/holdfast-*/bin/holdfast link
      """;

  @TempDir Path home;

  @Test
  void runsTheDemoFromAnOddPlaceThroughALink() throws Exception {
    assertThat(shell(UNPACK).await()).isEqualTo(new Outcome(0, "", ""));
    assertThat(shell("./link --version").await().out()).startsWith("holdfast " + version());
    assertThat(shell("./link --help").await().out()).contains("serve --demo", "JAVA_OPTS");
    assertThat(shell("JAVA_OPTS=-Xwrong ./link --help").await().err()).contains("-Xwrong");
    Outcome noJava = shell("JAVA_HOME=nowhere ./link --help").await();
    assertThat(noJava.exitCode()).isEqualTo(1);
    assertThat(noJava.err()).contains("install Java 17 or newer").hasLineCount(1);

    try (Child server = shell("cd mes* && exec ../link serve --demo --port 0")) {
      server.awaitOutput("Ctrl-C");
      assertThat(shell("./link gc demo").await().out()).contains("32");

      // A clean exit shows that the signal reached the JVM itself.
      Outcome stopped = server.terminate();
      assertThat(stopped.exitCode()).isZero();
      assertThat(
              (stopped.out() + stopped.err())
                  .lines()
                  .filter(line -> !line.startsWith("Starting (")))
          .hasSize(9)
          .noneMatch(line -> line.contains("WARNING"));
    }
  }

  private static String version() {
    return System.getProperty("test.version");
  }

  private Child shell(String script) throws IOException {
    Path zip = Checkout.root().resolve("deploy/target/holdfast-" + version() + ".zip");
    ProcessBuilder builder = new ProcessBuilder("sh", "-c", script).directory(home.toFile());
    builder.environment().clear();
    builder
        .environment()
        .putAll(
            Map.of(
                "ZIP", zip.toString(),
                "HOME", home.toString(),
                "PATH", System.getenv("PATH"),
                "JAVA_HOME", System.getProperty("java.home"),
                "JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx512m"));
    return new Child(builder, home.resolve("output"));
  }
}
