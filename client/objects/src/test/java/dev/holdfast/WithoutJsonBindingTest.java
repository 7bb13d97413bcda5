package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The API of JSON-B is an optional dependency. */
class WithoutJsonBindingTest {
  private static final String PROGRAM =
      """
      import dev.holdfast.*;
      public class Program {
        public static String run(java.nio.file.Path directory) {
          try (Holdfast store = Holdfast.open(directory)) {
            store.write(ws -> {
              ws.setRoot("counter", new Counter(7));
              ws.setRoot("blob", Blob.of(new byte[3]));
            });
            return store.read(
                ws -> ws.root("counter", Counter.class) + " " + ws.root("blob", Blob.class).size());
          }
        }
      }
      """;

  @Test
  void aProgramCompilesWithoutAWarningAndRuns(@TempDir Path directory) throws Exception {
    List<String> entries =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> !entry.matches(".*(jakarta[^/\\\\]*jar|yasson.*jar|test-classes)"))
            .toList();
    Path source = Files.writeString(directory.resolve("Program.java"), PROGRAM);
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String[] arguments = {
      "-Xlint:all,-path",
      "-Werror",
      "-proc:none",
      "-cp",
      String.join(File.pathSeparator, entries),
      source.toString()
    };
    int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();

    List<URL> urls = new ArrayList<>(List.of(directory.toUri().toURL()));
    for (String entry : entries) {
      urls.add(Path.of(entry).toUri().toURL());
    }
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader =
        new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Thread.currentThread().setContextClassLoader(loader);
      assertThat(loader.getResource("jakarta/json/bind/Jsonb.class")).isNull();
      assertThat(
              loader
                  .loadClass("Program")
                  .getMethod("run", Path.class)
                  .invoke(null, directory.resolve("store")))
          .isEqualTo("7 3");
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }
}
