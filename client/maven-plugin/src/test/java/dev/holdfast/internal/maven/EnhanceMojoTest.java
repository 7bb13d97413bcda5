package dev.holdfast.internal.maven;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.ToolProvider;
import org.apache.maven.plugin.MojoFailureException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EnhanceMojoTest {
  private static final String PERSISTENT =
      "@java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME) @interface Persistent {}";

  @TempDir Path directory;

  @Test
  void enhancesClassesAndThenTheTestsThatUseThem() throws Exception {
    Path classes = compile("classes", PERSISTENT + "@Persistent class Room { int size; }");
    Path tests = compile("test-classes", "class Hall extends Room { int area = size; }");
    EnhanceTestsMojo testsMojo = new EnhanceTestsMojo();
    testsMojo.classes = tests.toFile();
    testsMojo.classPath = List.of(tests.toString(), classes.toString());

    mojo(classes).execute();
    testsMojo.execute();

    assertThat(classes.resolve("META-INF/holdfast/types")).hasContent("dev.holdfast.Room");
    assertThat(tests.resolve("META-INF/holdfast/types")).hasContent("dev.holdfast.Hall");
    assertThat(tests.resolve("dev/holdfast/Hall.class"))
        .content(StandardCharsets.ISO_8859_1)
        .contains("holdfast$read$size");
  }

  @Test
  void failsTheBuildWithTheEnhancersMessage() throws Exception {
    EnhanceMojo mojo = mojo(compile("classes", PERSISTENT + "@Persistent interface Door {}"));
    assertThatThrownBy(mojo::execute)
        .isInstanceOf(MojoFailureException.class)
        .hasMessageContaining("dev.holdfast.Door is an interface");
  }

  @Test
  void passesOverAModuleWithoutClasses() throws Exception {
    mojo(directory.resolve("classes")).execute();
    assertThat(directory).isEmptyDirectory();
  }

  private static EnhanceMojo mojo(Path classes) {
    EnhanceMojo mojo = new EnhanceMojo();
    mojo.classes = classes.toFile();
    mojo.classPath = List.of(classes.toString());
    return mojo;
  }

  private Path compile(String output, String source) throws IOException {
    Path file =
        Files.writeString(directory.resolve("Source.java"), "package dev.holdfast;" + source);
    Path classes = directory.resolve(output);
    String[] arguments = {
      "-proc:none",
      "-cp",
      directory.resolve("classes").toString(),
      "-d",
      classes.toString(),
      file.toString()
    };
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
    return classes;
  }
}
