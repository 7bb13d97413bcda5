package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Tells a relay from a copy of its directory. The relay gives each report a new mark, which it
 * stores first and sends as an opening. So the upstream knows a mark that a copy lacks. A mark is
 * the random name of one run of the relay, and a count. Thread-safe, but reports must take turns.
 */
final class ReportMarks {
  private static final String KEY = "relay/marks";
  private static final int MOST = 16;

  private final EngineParts parts;
  private final String run;

  /**
   * The last two marks of each recent run, oldest first. The last of a run may not have arrived.
   */
  private volatile List<String> marks;

  private volatile @Nullable String told;
  private long count;

  ReportMarks(EngineParts parts) {
    this.parts = parts;
    this.run = parts.store().environment().newId();
    ByteSource in = parts.store().entries().find(KEY);
    marks = in == null ? List.of() : in.nextTexts();
  }

  /**
   * Whether a relay with these marks gave this one, which an upstream that was put back may have.
   */
  static boolean gave(List<String> marks, String mark) {
    String run = mark.substring(0, mark.indexOf('-') + 1);
    return !run.isEmpty()
        && marks.stream().anyMatch(it -> it.startsWith(run) && it.compareTo(mark) >= 0);
  }

  List<String> all() {
    return marks;
  }

  /** Whether the upstream has taken a mark that is later than all of these. */
  boolean hasToldAfter(List<String> earlier) {
    String last = told;
    return last != null && !gave(earlier, last);
  }

  /** Makes a report, which is given the openings to send. */
  <T> T tell(Function<List<String>, T> report) {
    // An upstream of the first release, which has no terms, knows no openings either.
    if (parts.store().terms().current() == null) {
      told = null;
      return report.apply(List.of());
    }
    if (count == 0 || marks.get(marks.size() - 1).equals(told)) {
      draw();
    }
    List<String> sent = marks;
    T answer = report.apply(sent);
    told = sent.isEmpty() ? null : sent.get(sent.size() - 1);
    return answer;
  }

  private void draw() {
    List<String> next = new ArrayList<>(marks);
    if (count >= 2) {
      next.remove(next.size() - 2);
    }
    next.add(run + "-" + HexFormat.of().toHexDigits(count));
    List<String> kept = List.copyOf(next.subList(Math.max(next.size() - MOST, 0), next.size()));
    try {
      parts.run(batch -> batch.putEntry(KEY, new ByteSink().putTexts(kept)));
      marks = kept;
      count++;
    } catch (StoreException e) {
      // The lease must be renewed even so.
      e.rethrowUnless(ErrorCode.STORAGE_FULL);
    }
  }
}
