package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.history.HistoryWindow;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/**
 * The states that a service keeps at one moment.
 *
 * @param oldest the first state of the window, or the latest state if there is no window
 * @param seq the latest state
 */
public record Keeping(Duration keep, long oldest, long seq, Map<String, Long> tags) {
  public boolean hasWindow() {
    return !keep.isZero();
  }

  public boolean canRead(long state) {
    return (state >= oldest && state <= seq) || tags.containsValue(state);
  }

  /** Returns the readable states, ascending. */
  public List<Long> states() {
    return LongStream.concat(
            tags.values().stream().mapToLong(Long::longValue), LongStream.rangeClosed(oldest, seq))
        .distinct()
        .sorted()
        .boxed()
        .toList();
  }

  /** Returns the states that the window or one tag keeps. */
  List<Long> statesOf(Holder holder) {
    return holder.equals(Holder.HISTORY)
        ? LongStream.range(oldest, seq).boxed().toList()
        : tags.keySet().stream()
            .filter(tag -> Holder.ofTag(tag).equals(holder))
            .map(tags::get)
            .toList();
  }

  public HistoryWindow toWindow() {
    return new HistoryWindow(keep, oldest, tags);
  }
}
