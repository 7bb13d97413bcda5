package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Which states a store keeps. Immutable.
 *
 * @param keep zero while no window is kept; then the floor means nothing
 * @param floor the oldest state of the window
 * @param floorMicros the time from which that state is known to have been the latest
 * @param lastErasure the last commit that erased the last values of an object, or 0
 */
public record KeptStates(
    Duration keep,
    long floor,
    long floorMicros,
    long lastErasure,
    NavigableMap<String, Long> tags) {
  public static final String KEY = "history";

  /** The format of a store with history. The first release would collect what it refers to. */
  public static final int FORMAT = 2;

  static final KeptStates NONE = new KeptStates(Duration.ZERO, 0, 0, 0, new TreeMap<>());

  public static KeptStates readFrom(ByteSource in) {
    long seconds = in.nextUnsigned();
    if (seconds < 0 || seconds > Limits.HISTORY_WINDOW.toSeconds()) {
      throw ByteSource.malformed("the window of the history is out of range");
    }
    KeptStates kept =
        new KeptStates(
            Duration.ofSeconds(seconds),
            in.nextUnsigned(),
            in.nextSigned(),
            in.nextUnsigned(),
            new TreeMap<>());
    for (int count = in.nextCount(); count > 0; count--) {
      kept.tags.put(new AsOf.Tag(in.nextText()).name(), in.nextUnsigned());
    }
    return kept;
  }

  public ByteSink writeTo(ByteSink out) {
    out.putUnsigned(keep.toSeconds())
        .putUnsigned(floor)
        .putSigned(floorMicros)
        .putUnsigned(lastErasure)
        .putUnsigned(tags.size());
    tags.forEach((name, seq) -> out.putText(name).putUnsigned(seq));
    return out;
  }

  public boolean hasWindow() {
    return !keep.isZero();
  }

  public boolean isEmpty() {
    return !hasWindow() && tags.isEmpty();
  }

  /** Whether the window has this commit, and so the states before and after it. */
  public boolean lists(long seq) {
    return hasWindow() && seq > floor;
  }

  public boolean keeps(long seq) {
    return lists(seq + 1) || tags.containsValue(seq);
  }

  /** Returns the last kept state before a commit, or -1. */
  public long lastBefore(long seq) {
    return lists(seq)
        ? seq - 1
        : tags.values().stream().filter(it -> it < seq).max(Long::compare).orElse(-1L);
  }

  /** Returns who needs a version that was the latest from one commit until another, or null. */
  public @Nullable Holder holderOf(long from, long until) {
    if (lists(until)) {
      return Holder.HISTORY;
    }
    for (Map.Entry<String, Long> tag : tags.entrySet()) {
      if (from <= tag.getValue() && tag.getValue() < until) {
        return Holder.ofTag(tag.getKey());
      }
    }
    return null;
  }

  public KeptStates withWindow(Duration window, long oldest, long oldestMicros) {
    return new KeptStates(window, oldest, oldestMicros, lastErasure, tags);
  }

  public KeptStates withErasure(long seq) {
    return new KeptStates(keep, floor, floorMicros, seq, tags);
  }

  /** Null deletes the tag. */
  public KeptStates withTag(String name, @Nullable Long seq) {
    NavigableMap<String, Long> next = new TreeMap<>(tags);
    next.compute(name, (key, old) -> seq);
    return new KeptStates(keep, floor, floorMicros, lastErasure, next);
  }
}
