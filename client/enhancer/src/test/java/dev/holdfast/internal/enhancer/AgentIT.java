package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the shaded jar in a JVM that has neither Byte Buddy nor ASM on its class path. */
class AgentIT extends SampleTest {
  private static final String PROGRAM =
      """
      class B extends A { public int y; }
      @Persistent record Bad() {}
      enum E {}
      class Program {
        public static void main(String[] arguments) throws Exception {
          Probe p = new Probe();
          B b = p.arm(new B());
          b.y = b.x();
          B.class.getMethod("getY").invoke(b);
          System.out.println(p.log());
          var index = java.nio.file.Path.of(System.getProperty("holdfast.agent.types"));
          System.out.println(java.nio.file.Files.readAllLines(index));
          try { new Bad(); } catch (NoClassDefFoundError e) { System.out.println(e.getMessage()); }
        }
      }
      """;

  @Test
  void enhancesFreshClassesBesideEnhancedOnesAndRefusesWhatItCannot() throws Exception {
    sample
        .compile("@Persistent class A { int x; int x() { return x; } }")
        .enhance()
        .compile(PROGRAM);
    Path temporary = Files.createDirectory(directory.resolve("tmp"));
    Path out = directory.resolve("out");
    Path err = directory.resolve("err");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-javaagent:" + System.getProperty("agent.jar"),
                "-Djava.io.tmpdir=" + temporary,
                "-cp",
                sample.classes()
                    + File.pathSeparator
                    + jarThatPointsAt(Sample.standIns(), otherModule()),
                "Program")
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }

    assertThat(process.exitValue()).as(Files.readString(err)).isZero();
    List<String> lines = Files.readAllLines(out);
    assertThat(lines).startsWith("[read x, write y, read y]", "[A, B, Bad, E, other.R]");
    assertThat(lines.get(2)).contains("Holdfast cannot enhance it");
    assertThat(Files.readString(err)).contains("Holdfast cannot enhance Bad: Bad is a record");
    assertThat(temporary).isEmptyDirectory();
  }

  private Path otherModule() throws IOException {
    return new Sample(directory.resolve("other module"))
        .compile("other", "R", "record R() {}")
        .classes();
  }

  private Path jarThatPointsAt(Path... directories) throws IOException {
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
    manifest
        .getMainAttributes()
        .put(
            Attributes.Name.CLASS_PATH,
            Stream.of(directories)
                .map(each -> each.toUri().toString())
                .collect(Collectors.joining(" ")));
    Path jar = directory.resolve("class-path.jar");
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    return jar;
  }
}
