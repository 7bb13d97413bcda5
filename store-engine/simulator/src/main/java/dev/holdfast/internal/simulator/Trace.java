package dev.holdfast.internal.simulator;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.function.Supplier;

/** What happened in one run. Lines are put into words only when somebody reads them. */
public final class Trace {
  private record Line(long millis, int depth, Supplier<String> text) {}

  private final List<Line> lines = new ArrayList<>();
  private final InstantSource clock;
  private final long startMillis;
  private int depth;

  Trace(InstantSource clock) {
    this.clock = clock;
    this.startMillis = clock.millis();
  }

  void add(String text) {
    add(() -> text);
  }

  /** The text must not depend on anything that changes later. */
  void add(Supplier<String> text) {
    lines.add(new Line(clock.millis() - startMillis, depth, text));
  }

  /** Indents what happens in the middle of something else. */
  void nested(Runnable work) {
    depth++;
    try {
      work.run();
    } finally {
      depth--;
    }
  }

  int depth() {
    return depth;
  }

  /** One event a line, with the simulated seconds; repeats are counted. */
  @Override
  public String toString() {
    List<String> texts =
        lines.stream()
            .map(
                it ->
                    String.format(
                        Locale.ROOT,
                        "%9.3f %s%s",
                        it.millis() / 1e3,
                        "| ".repeat(it.depth()),
                        it.text().get()))
            .toList();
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
