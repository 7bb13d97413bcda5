package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.collector.Holder;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which of the model's states the service must keep. Nobody can tell at which step a request takes
 * effect or the window moves, so it is told after each step, and accepts only what has a reason.
 */
public final class PlainHistory {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  /** Stands for the latest state in {@link #expectTag}. */
  public static final long LATEST = -1;

  /** Stands for no state in {@link #expectTag}. */
  public static final long DELETED = -2;

  private final Model model;
  private final InstantSource clock;
  private final PlainLog log = new PlainLog();
  private final PlainErasures erasures;
  private final List<Keeping> moments =
      new ArrayList<>(List.of(new Keeping(Duration.ZERO, 0, 0, Map.of())));
  private final List<SmallIdSet> rootedByState = new ArrayList<>();
  private final List<Promise> readers = new ArrayList<>();

  // The requests that may yet take effect.
  private final List<Duration> askedKeeps = new ArrayList<>();
  private final List<Map.Entry<String, Long>> askedTags = new ArrayList<>();

  private Instant windowSince = Instant.EPOCH;
  private boolean isUsed;
  private @Nullable SmallIdSet held;

  public PlainHistory(Model model, InstantSource clock) {
    this.model = model;
    this.clock = clock;
    this.erasures = new PlainErasures(model);
  }

  public PlainLog log() {
    return log;
  }

  public PlainErasures erasures() {
    return erasures;
  }

  /** Whether anybody has ever asked for a window or a tag. */
  public boolean isUsed() {
    return isUsed;
  }

  public Keeping now() {
    return moments.get(mark());
  }

  /** Returns a mark, taken before a call, to ask later what was kept during the call. */
  public int mark() {
    return moments.size() - 1;
  }

  public List<Keeping> since(int mark) {
    return List.copyOf(moments.subList(mark, moments.size()));
  }

  public void expectKeep(Duration keep) {
    isUsed |= !keep.isZero();
    askedKeeps.add(keep);
  }

  public void expectTag(String name, long seq) {
    isUsed |= seq != DELETED;
    askedTags.add(Map.entry(name, seq));
  }

  /** Notes that a request has succeeded, so that no earlier one can still take effect. */
  public void expectNothing() {
    askedKeeps.clear();
    askedTags.clear();
  }

  /** Takes what the service keeps after a step. */
  public void observe(Keeping next) {
    Keeping last = now();
    if (next.equals(last)) {
      return;
    }
    Violation.require(
        next.keep().equals(last.keep()) || askedKeeps.contains(next.keep()),
        WRONG,
        () -> "nobody asked to keep " + next.keep());
    checkOldest(last, next);
    Stream.concat(last.tags().keySet().stream(), next.tags().keySet().stream())
        .forEach(tag -> checkTag(tag, last, next));
    moments.add(next);
    held = null;
  }

  /** Checks that the window has let go of all that was too old when a call began. */
  public void checkMoved(int mark, Instant began) {
    Keeping first = moments.get(mark);
    long next = now().oldest() + 1;
    Violation.require(
        next > first.seq()
            || since(mark).stream().anyMatch(it -> !it.keep().equals(first.keep()))
            || log.latest(next).isAfter(began.minus(first.keep())),
        Violation.Kind.LEFT_GARBAGE,
        () -> "commit " + next + " is still in the window");
  }

  /** Returns a time from which on the window certainly knows the state of every instant. */
  public Instant knownSince() {
    Instant oldest = log.latest(now().oldest());
    return oldest.isAfter(windowSince) ? oldest : windowSince;
  }

  /** Returns what the roots reached in a state, not a copy. */
  public SmallIdSet rootedAt(long seq) {
    while (rootedByState.size() <= seq) {
      rootedByState.add(model.reach(SmallIdSet.of(Model.ROOTS), rootedByState.size()));
    }
    return rootedByState.get(Math.toIntExact(seq));
  }

  /**
   * Promises a state to a reader. It is no ordinary promise, since it does not protect the last
   * values of an object from erasure.
   */
  public Promise promise(Holder reader, Duration lease, long fromMillis, long seq) {
    readers.removeIf(Promise::hasEnded);
    Promise promise = new Promise(reader, lease, fromMillis);
    promise.add(rootedAt(seq));
    readers.add(promise);
    return promise;
  }

  public void forEachReader(Consumer<Promise> visitor) {
    readers.stream().filter(it -> it.bindsAt(clock.millis())).forEach(visitor);
  }

  public void restarted() {
    readers.forEach(Promise::end);
  }

  /** Returns all that the kept states refer to where they differ from the latest; not a copy. */
  public SmallIdSet held() {
    if (held == null) {
      held = model.referencesReplacedSince(now().states());
    }
    return held;
  }

  /** As {@link #held}, for the window or one tag. */
  public SmallIdSet heldBy(Holder holder) {
    return model.referencesReplacedSince(now().statesOf(holder));
  }

  private void checkOldest(Keeping last, Keeping next) {
    boolean mayHaveBegun =
        !last.hasWindow() || (askedKeeps.contains(Duration.ZERO) && next.oldest() >= last.seq());
    if (!next.hasWindow()) {
      return;
    }
    Violation.require(
        next.oldest() >= last.oldest() && next.oldest() <= next.seq(),
        WRONG,
        () -> "the window went from " + last + " to " + next);
    if (mayHaveBegun) {
      windowSince = clock.instant().plus(PlainLog.TIE);
    } else if (next.oldest() > last.oldest()) {
      Duration shortest = Collections.min(List.of(last.keep(), next.keep()));
      Violation.require(
          !log.earliest(next.oldest()).isAfter(clock.instant().minus(shortest)),
          Violation.Kind.BROKEN_PROMISE,
          () -> "the state before commit " + next.oldest() + " has left the window too early");
    }
  }

  private void checkTag(String name, Keeping last, Keeping next) {
    long seq = next.tags().getOrDefault(name, DELETED);
    boolean wasLatest = seq >= last.seq() && seq <= next.seq();
    Violation.require(
        seq == last.tags().getOrDefault(name, DELETED)
            || (askedTags.contains(Map.entry(name, seq))
                && (seq == DELETED || wasLatest || last.canRead(seq)))
            || (askedTags.contains(Map.entry(name, LATEST)) && wasLatest),
        WRONG,
        () -> "the tag " + name + " went from " + last + " to " + next);
  }
}
