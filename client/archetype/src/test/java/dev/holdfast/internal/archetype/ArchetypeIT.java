package dev.holdfast.internal.archetype;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Examines what the builds of src/it have left. */
class ArchetypeIT {
  private static final List<String> COMMON =
      List.of(
          ".gitignore",
          ".run/Template JUnit.run.xml",
          ".run/Tests.run.xml",
          "README.md",
          "eclipse/Tests.launch",
          "pom.xml",
          "src/main/java/com/example/Inventory.java",
          "src/main/java/com/example/Part.java",
          "src/test/java/com/example/InventoryTest.java");

  @Test
  void programHasNothingOfTheWar() throws IOException {
    assertThat(GeneratedProject.PROGRAM.files())
        .containsAll(COMMON)
        .filteredOn(file -> !COMMON.contains(file))
        .containsExactlyInAnyOrder(
            ".run/Main.run.xml",
            ".run/Template Application.run.xml",
            "eclipse/Main.launch",
            "src/main/java/com/example/Main.java");
    assertThat(GeneratedProject.PROGRAM.path("src/main/webapp")).doesNotExist();
  }

  @Test
  void warHasNothingOfTheProgram() throws IOException {
    assertThat(GeneratedProject.WAR.files())
        .containsAll(COMMON)
        .noneMatch(file -> file.contains("Main") || file.contains("Application"));
  }

  @Test
  void warHasHoldfastAndItsSettingsButNothingThatTheServerProvides() throws IOException {
    try (ZipFile war = new ZipFile(GeneratedProject.WAR.path("target/parts.war").toFile())) {
      assertThat(war.stream().map(ZipEntry::getName))
          .contains(
              "WEB-INF/lib/holdfast-cdi-" + System.getProperty("test.version") + ".jar",
              "WEB-INF/classes/META-INF/holdfast/types",
              "WEB-INF/classes/META-INF/microprofile-config.properties",
              "WEB-INF/classes/META-INF/persistence.xml",
              "WEB-INF/glassfish-web.xml")
          .noneMatch(name -> name.matches("WEB-INF/lib/(jakarta|hibernate|expressly).*"));
    }
  }

  @ParameterizedTest
  @EnumSource
  void mavenRunsTheGeneratedTests(GeneratedProject project) {
    assertThat(project.path("../build.log"))
        .content()
        .contains("Tests run: 2, Failures: 0, Errors: 0, Skipped: 0");
  }

  @Test
  void mavenRunsTheProgram() {
    assertThat(GeneratedProject.PROGRAM.path("../build.log")).content().contains("bolt: 7");
  }

  @Test
  void refusesAnUnknownKindAndNamesTheKnownOnes() throws IOException {
    Path directory = Path.of(System.getProperty("test.projects"), "wrong-kind");
    assertThat(Files.readAllLines(directory.resolve("build.log")))
        .anyMatch(line -> line.matches(".*ERROR.*kind.*war.*program.*"));
    assertThat(directory.resolve("parts/src")).doesNotExist();
  }
}
