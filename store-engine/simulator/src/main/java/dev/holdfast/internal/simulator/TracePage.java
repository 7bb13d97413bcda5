package dev.holdfast.internal.simulator;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Writes a run as one HTML page to step through. */
public final class TracePage {
  private TracePage() {}

  public static void write(Trace trace, String title, Path file) throws IOException {
    StringJoiner steps = new StringJoiner(",\n", "[", "]");
    trace.forEachLine(
        (text, picture) -> steps.add("{\"text\":" + quote(text) + ",\"picture\":" + picture + "}"));
    try (InputStream page =
        Objects.requireNonNull(TracePage.class.getResourceAsStream("run.html"))) {
      Files.writeString(
          file,
          new String(page.readAllBytes(), StandardCharsets.UTF_8)
              .replace("RUN_AS_JSON", "{\"title\":" + quote(title) + ",\"steps\":" + steps + "}"));
    }
  }

  /** Returns the text as a JSON string that cannot end the script element around it. */
  private static String quote(String text) {
    return text.chars()
        .mapToObj(
            unit ->
                unit < ' ' || unit > '~' || "\"\\<".indexOf(unit) >= 0
                    ? "\\u%04x".formatted(unit)
                    : Character.toString(unit))
        .collect(Collectors.joining("", "\"", "\""));
  }
}
