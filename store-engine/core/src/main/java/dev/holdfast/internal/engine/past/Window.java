package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongUnaryOperator;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Moves the window of one store's history with the time, and finds its states. Thread-safe. */
public final class Window {
  private final Store store;
  private final Writer writer;
  private final Past past;

  /** No commit leaves the window before it begins at this time. */
  private volatile long nextToLeaveMicros = Long.MIN_VALUE;

  public Window(Store store, Writer writer, Past past) {
    this.store = store;
    this.writer = writer;
    this.past = past;
  }

  /** Lets the states go that were replaced too long ago. It completes with false. */
  public CompletableFuture<Boolean> advance() {
    KeptStates kept = past.kept();
    if (!kept.lists(store.position().seq()) || startOf(kept) < nextToLeaveMicros) {
      return StepRunner.done();
    }
    return writer.submitAlone(
        batch -> {
          past.save(advanced(past.kept()), batch);
          return false;
        });
  }

  /** Returns the kept states as they are now, or as they were if the store cannot be written. */
  public KeptStates now() {
    try {
      store.await(advance());
    } catch (StoreException e) {
      System.getLogger(Window.class.getName())
          .log(System.Logger.Level.DEBUG, "the window moves later", e);
    }
    return past.kept();
  }

  public void keep(Duration keep) {
    if (keep.isNegative() || keep.toNanosPart() != 0 || keep.compareTo(Limits.HISTORY_WINDOW) > 0) {
      throw StoreException.invalid(
          "history is kept for 0 to %d whole seconds".formatted(Limits.HISTORY_WINDOW.toSeconds()));
    }
    change(
        kept -> {
          if (keep.equals(kept.keep())) {
            return kept;
          }
          nextToLeaveMicros = Long.MIN_VALUE;

          return kept.hasWindow() && !keep.isZero()
              ? advanced(kept.withWindow(keep, kept.floor(), kept.floorMicros()))
              : kept.withWindow(
                  keep, store.position().seq(), keep.isZero() ? 0 : past.timeOfNewWindow());
        });
  }

  /** Returns whether the tag is new. */
  public boolean tag(AsOf.Tag tag, OptionalLong seq) {
    KeptStates before =
        change(
            kept -> {
              long latest = store.position().seq();
              long tagged = new AsOf.Commit(seq.orElse(latest)).seq();
              past.checkMade(tagged);
              if (tagged < latest && !kept.keeps(tagged)) {
                throw past.notKept("the state of commit " + tagged);
              }
              if (kept.tags().size() >= Limits.TAGS && !kept.tags().containsKey(tag.name())) {
                throw StoreException.tooLarge(
                    "a service has at most " + Limits.TAGS + " tags; delete some");
              }
              return kept.withTag(tag.name(), tagged);
            });
    return !before.tags().containsKey(tag.name());
  }

  public void untag(String name) {
    change(
        kept -> {
          if (!kept.tags().containsKey(name)) {
            throw StoreException.notFound("there is no tag " + StoreException.quote(name));
          }
          return kept.withTag(name, null);
        });
  }

  /** Changes the kept states, between two commits. Returns them as they were before. */
  private KeptStates change(UnaryOperator<KeptStates> change) {
    return writer.awaitNonCommit(
        writer.submitAlone(
            batch -> {
              KeptStates before = advanced(past.kept());
              past.save(change.apply(before), batch);
              return before;
            }));
  }

  /** Opens a view of a state, which the caller closes. */
  public View view(AsOf state, Holder holder) {
    for (KeptStates kept = now(); ; kept = past.kept()) {
      try {
        return view(state, kept, holder);
      } catch (StoreException e) {
        // The window or the tag may have moved during the search, and still have the state.
        if (e.code() != ErrorCode.EXPIRED || kept.equals(past.kept())) {
          throw e;
        }
      }
    }
  }

  private View view(AsOf state, KeptStates kept, Holder holder) {
    if (state instanceof AsOf.Commit commit) {
      return past.view(commit.seq(), holder);
    }
    if (state instanceof AsOf.Time time) {
      return past.view(seqAt(time.instant(), kept), holder);
    }
    Long tagged = kept.tags().get(state.toString());
    if (tagged == null) {
      throw StoreException.expired(
          "there is no tag "
              + StoreException.quote(state.toString())
              + "; it may have been deleted");
    }
    return past.view(tagged, holder);
  }

  /** Reads the entry of a commit, or refuses one that is not in the window. */
  public LogEntry entryOf(long seq) {
    past.checkMade(seq);
    LogEntry entry = find(seq);
    if (entry == null) {
      throw past.notKept("commit " + seq);
    }
    return entry;
  }

  /** As {@link #entryOf}, but returns null if the commit is not in the window. */
  public @Nullable LogEntry find(long seq) {
    ByteSource stored = past.kept().lists(seq) ? store.entries().find(LogEntry.keyOf(seq)) : null;
    // It may have left meanwhile, and otherwise its loss is damage.
    return stored != null
        ? LogEntry.read(seq, stored)
        : past.kept().lists(seq) ? LogEntry.load(store.entries(), seq) : null;
  }

  private long seqAt(Instant time, KeptStates kept) {
    long micros = LogEntry.microsOf(time);
    if (!kept.hasWindow() && !time.isBefore(store.environment().wallClock().instant())) {
      return store.position().seq();
    }
    if (!kept.hasWindow() || micros < kept.floorMicros()) {
      throw past.notKept("the state at " + time);
    }
    LongUnaryOperator times = seq -> entryOf(seq).micros();
    long latest = store.position().seq();
    long found = lastUpTo(micros, kept.floor(), latest, times);
    if (found < latest) {
      return found;
    }
    // A commit that is being written may have an earlier time, and the answer must not change
    // later.
    store.environment().scheduler().await(writer.submit(batch -> true));
    return lastUpTo(micros, found, store.position().seq(), times);
  }

  /** Runs in the writer. */
  private KeptStates advanced(KeptStates kept) {
    long latest = store.position().seq();
    if (!kept.lists(latest)) {
      return kept;
    }
    long floor = lastUpTo(startOf(kept), kept.floor(), latest, this::latestTimeOf);
    // The hint is for the floor as it is stored, since this batch may fail.
    nextToLeaveMicros = latestTimeOf(past.kept().floor() + 1);
    return floor == kept.floor() ? kept : kept.withWindow(kept.keep(), floor, latestTimeOf(floor));
  }

  /** A damaged commit counts as made with the next sound one, so that the window can pass it. */
  private long latestTimeOf(long seq) {
    for (long next = seq; next <= store.position().seq(); next++) {
      LogEntry entry = LogEntry.loadIfSound(store.entries(), next);
      if (entry != null) {
        return entry.micros();
      }
    }
    return LogEntry.microsOf(store.environment().wallClock().instant());
  }

  /** It goes by the slower clock, so that a clock which jumps ahead does not end the history. */
  private long startOf(KeptStates kept) {
    RuntimeEnvironment environment = store.environment();
    Instant now =
        Collections.min(List.of(environment.wallClock().instant(), environment.clock().instant()));
    return LogEntry.microsOf(now.minus(kept.keep()));
  }

  /** Returns the last commit at or before a time, or else the floor. */
  private static long lastUpTo(long micros, long floor, long latest, LongUnaryOperator times) {
    long low = floor;
    long high = latest;
    while (low < high) {
      long middle = (low + high + 1) >>> 1;
      if (times.applyAsLong(middle) <= micros) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
}
