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

  /**
   * Whether it is one of these moments, or lies between two, since one step may write several
   * batches.
   */
  public boolean isPassedIn(List<Keeping> moments) {
    for (int i = 0; i < moments.size(); i++) {
      Keeping from = moments.get(i);
      Keeping to = moments.get(Math.min(i + 1, moments.size() - 1));
      if (from.seq <= seq && seq <= to.seq && (equals(from.at(seq)) || equals(to.at(seq)))) {
        return true;
      }
    }
    return false;
  }

  private Keeping at(long last) {
    return new Keeping(keep, hasWindow() ? oldest : last, last, tags);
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
