package dev.holdfast.internal.cli.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProgressTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  private String report(Terminal.Kind kind, String... lines) {
    Iterator<String> next = List.of(lines).iterator();
    Progress progress =
        new Progress(new Terminal(InputStream.nullInputStream(), out, err, kind), next::next);
    progress.report();
    progress.report();
    progress.close();
    progress.report();
    assertThat(out.size()).isZero();
    return err.toString(StandardCharsets.UTF_8);
  }

  @Test
  void aLogGetsWholeLinesAndNoneAfterTheEnd() {
    assertThat(report(Terminal.Kind.PLAIN, "one", "two", "late"))
        .matches("one \\(.*\\)\\Rtwo \\(.*\\)\\R");
  }

  @Test
  void aTerminalGetsOneLineThatIsOverwrittenAndThenErased() {
    assertThat(report(Terminal.Kind.INTERACTIVE, "x".repeat(200), "two", "late"))
        .matches("\rx{79}\r(?=.{79}\r)two \\(.*\\) +\r +\r");
  }

  @Test
  void aDescriptionThatFailsDoesNotEndTheReports() {
    assertThat(report(Terminal.Kind.PLAIN)).startsWith("Waiting for the server").hasLineCount(2);
  }

  @ParameterizedTest
  @CsvSource({"1023, 1023 B", "1024, 1.0 KiB", "1572864, 1.5 MiB", "9223372036854775807, 8.0 EiB"})
  void sizesTakeTheLargestUnit(long bytes, String text) {
    assertThat(Text.bytes(bytes)).isEqualTo(text);
  }
}
