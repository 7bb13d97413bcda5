package dev.holdfast.internal.archetype;

import static dev.holdfast.internal.archetype.GeneratedProject.PROGRAM;
import static dev.holdfast.internal.archetype.GeneratedProject.WAR;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.console.ConsoleLauncher;
import org.xml.sax.InputSource;

/** Does what an IDE does: compiles without enhancing, and runs with a configuration's options. */
class IdeSettingsIT {
  private static final String VM_OPTIONS = "VM_PARAMETERS|VM_ARGUMENTS";
  private static final String MAIN_CLASS = "MAIN_CLASS_NAME|MAIN_TYPE";
  private static final String ARGUMENTS = "PROGRAM_PARAMETERS|PROGRAM_ARGUMENTS";

  @TempDir Path work;

  @Test
  void programRunsEnhancedOnlyWithTheOptionsOfItsConfigurations() throws Exception {
    List<String> options =
        agreed(
            PROGRAM,
            VM_OPTIONS,
            ".run/Main.run.xml",
            ".run/Template Application.run.xml",
            "eclipse/Main.launch");
    List<String> main = new ArrayList<>();
    main.addAll(agreed(PROGRAM, MAIN_CLASS, ".run/Main.run.xml", "eclipse/Main.launch"));
    main.addAll(agreed(PROGRAM, ARGUMENTS, ".run/Main.run.xml", "eclipse/Main.launch"));
    String classPath = compile(PROGRAM);

    assertThat(java(List.of(), classPath, main)).contains("MappingException", "enhanced");
    assertThat(java(options, classPath, main)).contains("bolt: 10");
    assertThat(java(options, classPath, main)).contains("bolt: 20");
  }

  @Test
  void testsRunEnhancedWithTheOptionsOfTheirConfigurations() throws Exception {
    List<String> options =
        agreed(
            WAR,
            VM_OPTIONS,
            ".run/Tests.run.xml",
            ".run/Template JUnit.run.xml",
            "eclipse/Tests.launch");
    String classPath = compile(WAR) + File.pathSeparator + junit();
    List<String> tests =
        List.of(ConsoleLauncher.class.getName(), "execute", "--select-package=com.example");

    assertThat(java(options, classPath, tests)).contains(" 2 tests successful", " 0 tests failed");
  }

  /** Returns the words of a setting, which must be the same in all the files. */
  private static List<String> agreed(GeneratedProject project, String names, String... files)
      throws XPathExpressionException {
    List<String> first = setting(project, names, files[0]);
    for (String file : files) {
      assertThat(setting(project, names, file)).as(file).isNotEmpty().isEqualTo(first);
    }
    return first;
  }

  /** Takes IntelliJ's name for the setting and Eclipse's, with a bar between them. */
  private static List<String> setting(GeneratedProject project, String names, String file)
      throws XPathExpressionException {
    String query =
        "//*[@name='%s' or @key='org.eclipse.jdt.launching.%s']/@value"
            .formatted((Object[]) names.split("\\|"));
    String directory = project.directory().toString();
    String value =
        XPathFactory.newInstance()
            .newXPath()
            .evaluate(query, new InputSource(project.path(file).toUri().toString()))
            .replace("$PROJECT_DIR$", directory)
            .replace("${project_loc:parts}", directory);
    return Pattern.compile("\"[^\"]*\"|\\S+")
        .matcher(value)
        .results()
        .map(word -> word.group().replace("\"", ""))
        .toList();
  }

  /** Returns the class path to run with. */
  private String compile(GeneratedProject project) throws IOException {
    String classes = Files.createDirectory(work.resolve("classes")).toString();
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-d", classes, "-cp", project.libraries()));
    project.files().stream()
        .filter(file -> file.endsWith(".java"))
        .forEach(file -> arguments.add(project.path(file).toString()));
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, null, null, arguments.toArray(String[]::new));
    assertThat(status).as("javac's status").isZero();
    return classes + File.pathSeparator + project.libraries();
  }

  /** An IDE brings a launcher of its own, too. */
  private static String junit() {
    return String.join(
        File.pathSeparator,
        Pattern.compile(File.pathSeparator)
            .splitAsStream(System.getProperty("java.class.path"))
            .filter(jar -> Path.of(jar).getFileName().toString().matches("(junit|opentest).*"))
            .toList());
  }

  private String java(List<String> options, String classPath, List<String> program)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options);
    command.addAll(List.of("-cp", classPath));
    command.addAll(program);
    Path output = work.resolve("output.txt");
    Process process =
        new ProcessBuilder(command)
            .directory(work.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("%s ended", program).isTrue();
      return Files.readString(output);
    } finally {
      process.destroyForcibly();
    }
  }
}
