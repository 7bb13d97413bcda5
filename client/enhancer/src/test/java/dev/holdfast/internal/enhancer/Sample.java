package dev.holdfast.internal.enhancer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/**
 * A module for a test: sources are compiled into a directory, enhanced, and run with verification.
 */
final class Sample {
  private static final String IMPORTS =
      "import dev.holdfast.*; import dev.holdfast.internal.enhancer.Probe; import java.io.*; import java.util.*;\n";

  private final Path directory;
  private final Path classes;
  private final List<Path> dependencies = new ArrayList<>(List.of(standIns()));

  Sample(Path directory, Path... dependencies) throws IOException {
    this.directory = directory;
    this.classes = Files.createDirectories(directory.resolve("classes"));
    this.dependencies.addAll(List.of(dependencies));
  }

  static Path standIns() {
    return Path.of(
        URI.create(Probe.class.getProtectionDomain().getCodeSource().getLocation().toString()));
  }

  /** A class Main that runs the statements. */
  static String main(String statements) {
    return "\nclass Main { static void run(Probe p) throws Exception {\n" + statements + "\n} }";
  }

  Path classes() {
    return classes;
  }

  /** Compiles against the classes already there, as an incremental build does. */
  Sample compile(String source) throws IOException {
    return compile("", "Source", source);
  }

  Sample compile(String packageName, String className, String source) throws IOException {
    Path file = directory.resolve(className + ".java");
    Files.writeString(
        file, (packageName.isEmpty() ? "" : "package " + packageName + ";") + IMPORTS + source);
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String[] arguments = {
      "-proc:none",
      "-sourcepath",
      classes.toString(),
      "-encoding",
      "UTF-8",
      "-cp",
      classPath(),
      "-d",
      classes.toString(),
      file.toString()
    };
    int status = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();
    return this;
  }

  String classPath() {
    return entries().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
  }

  /** Enhances twice, so that every sample also shows that a second run changes nothing. */
  Sample enhance() throws IOException {
    ModuleEnhancer.enhance(classes, dependencies, false);
    assertThat(ModuleEnhancer.enhance(classes, dependencies, false))
        .as("changed by a second run")
        .isZero();
    return this;
  }

  /** Twice as well, since the second run sees what the first has added. */
  Sample enhanceStrictly() throws IOException {
    ModuleEnhancer.enhance(classes, dependencies, true);
    ModuleEnhancer.enhance(classes, dependencies, true);
    return this;
  }

  /** Runs {@link #main}, and returns its probe's log. */
  List<String> run() throws Exception {
    try (URLClassLoader loader = loader()) {
      Probe probe = new Probe();
      var run = loader.loadClass("Main").getDeclaredMethod("run", Probe.class);
      run.setAccessible(true);
      run.invoke(null, probe);
      return probe.log();
    }
  }

  URLClassLoader loader() throws IOException {
    List<URL> urls = new ArrayList<>();
    for (Path entry : entries().toList()) {
      urls.add(entry.toUri().toURL());
    }
    return new URLClassLoader(urls.toArray(URL[]::new), Sample.class.getClassLoader());
  }

  byte[] bytes(String className) throws IOException {
    return Files.readAllBytes(classes.resolve(className + ".class"));
  }

  private Stream<Path> entries() {
    return Stream.concat(Stream.of(classes), dependencies.stream());
  }
}
