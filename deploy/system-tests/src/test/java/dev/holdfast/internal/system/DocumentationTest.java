package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Compiles the Java in the README and docs/ as it stands there. What {@code docs/NAME.md} uses
 * without declaring it is in the test resource {@code snippets/NAME.txt}.
 */
class DocumentationTest {
  @TempDir Path scratch;

  static List<String> pagesWithJava() throws IOException {
    Path root = Checkout.root();
    List<String> pages = new ArrayList<>();
    try (Stream<Path> docs = Files.list(root.resolve("docs"))) {
      for (Path page : Stream.concat(Stream.of(root.resolve("README.md")), docs).toList()) {
        if (page.toString().endsWith(".md") && Files.readString(page).contains("```java")) {
          pages.add(root.relativize(page).toString().replace('\\', '/'));
        }
      }
    }
    assertThat(pages).contains("README.md", "docs/java.md");
    return pages;
  }

  @ParameterizedTest
  @MethodSource("pagesWithJava")
  void snippetsCompile(String name) throws IOException {
    Path page = Checkout.root().resolve(name);
    Path file =
        Path.of(
            "src/test/resources/snippets", page.getFileName().toString().replace(".md", ".txt"));
    List<String> given = Files.exists(file) ? Files.readAllLines(file) : List.of();

    assertThat(new Snippets(Files.readAllLines(page), given).problems(scratch)).as(name).isEmpty();
  }

  @Test
  void aSnippetThatHasDriftedIsReportedWithItsLine() throws IOException {
    String page =
        """
        Text.
        ```java
        @Persistent(table = "rooms")
        class Room {}
        store.write(ws -> ws.setRoot("a", new Room()));
        store.save(new Room());
        ```
        """;

    List<String> problems =
        new Snippets(page.lines().toList(), List.of("Holdfast store;")).problems(scratch);

    assertThat(problems).hasSize(2);
    assertThat(problems.get(0)).startsWith("line 3:").contains("table");
    assertThat(problems.get(1)).startsWith("line 6:").contains("save");
  }
}
