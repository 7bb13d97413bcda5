package dev.holdfast.internal.simulator;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The events of one run. The text of a line is built only when the trace is read. */
public final class Trace {
  private record Line(long millis, int depth, Supplier<String> text) {
    @Override
    public String toString() {
      return String.format(Locale.ROOT, "%9.3f %s%s", millis / 1e3, "| ".repeat(depth), text.get());
    }
  }

  private final List<Line> lines = new ArrayList<>();
  private final InstantSource clock;
  private final long startMillis;
  private final Map<Integer, Supplier<String>> pictures = new HashMap<>();
  private int depth;

  public Trace(InstantSource clock) {
    this.clock = clock;
    this.startMillis = clock.millis();
  }

  public void add(String text) {
    add(() -> text);
  }

  /** The text must not depend on anything that changes later. */
  public void add(Supplier<String> text) {
    lines.add(new Line(clock.millis() - startMillis, depth, text));
  }

  /** Adds a picture, in JSON, of the state after the last line. */
  public void show(Supplier<String> picture) {
    pictures.put(lines.size() - 1, picture);
  }

  void forEachLine(BiConsumer<String, @Nullable String> visitor) {
    for (int i = 0; i < lines.size(); i++) {
      visitor.accept(
          lines.get(i).toString(),
          Optional.ofNullable(pictures.get(i)).map(Supplier::get).orElse(null));
    }
  }

  /** Runs work in the middle of another event, and indents the work's lines. */
  public void nested(Runnable work) {
    depth++;
    try {
      work.run();
    } finally {
      depth--;
    }
  }

  public int depth() {
    return depth;
  }

  /** Returns one event per line, with the simulated seconds. Repeated lines are counted. */
  @Override
  public String toString() {
    List<String> texts = lines.stream().map(Line::toString).toList();
    StringJoiner all = new StringJoiner(System.lineSeparator());
    for (int start = 0, end = 0; start < texts.size(); start = end) {
      while (end < texts.size() && texts.get(end).equals(texts.get(start))) {
        end++;
      }
      all.add(texts.get(start) + (end - start > 1 ? " x" + (end - start) : ""));
    }
    return all.toString();
  }
}
