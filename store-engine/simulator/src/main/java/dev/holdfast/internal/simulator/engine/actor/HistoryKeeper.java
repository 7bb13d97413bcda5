package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.HistoryWindow;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;

/** Switches the window on and off, changes its length, and sets, moves and deletes tags. */
public final class HistoryKeeper implements Actor {
  static final List<String> TAGS = List.of("t1", "t2", "t3");

  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private final World world;
  private final TracedCalls calls;
  private final SeededRandom random;
  private final PlainHistory history;
  private final boolean usesWindow;
  private final boolean usesTags;

  public HistoryKeeper(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    this.random = world.random();
    this.history = world.history();
    this.usesWindow = !random.oneIn(6);
    this.usesTags = !usesWindow || !random.oneIn(3);
  }

  /** Usually starts a window, so that the first commits are kept too. */
  public void begin() {
    if (world.hasHistory() && usesWindow && !random.oneIn(4)) {
      keep(random.oneOf(2, 5, 20, 60));
    }
  }

  @Override
  public void act() {
    if (!world.canWaitForWriter()) {
      return;
    }
    int kind = random.below(12);
    if (usesWindow && (kind < 2 || (kind < 6 && !history.now().hasWindow()))) {
      keep(random.oneOf(0, 1, 2, 5, 20, 60));
    } else if (usesTags && kind < 7) {
      tag(random.pick(TAGS));
    } else if (usesTags && kind < 9) {
      untag(random.pick(TAGS));
    } else {
      new TimeActor(world).act();
      askForWindow();
    }
  }

  @Override
  public void settle() {
    askForWindow();
  }

  /** Deletes the tags. A window that stays on must empty itself as time passes. */
  @Override
  public void leave() {
    if (history.isUsed()) {
      keep(random.oneIn(3) ? 0 : history.now().keep().toSeconds());
      List.copyOf(history.now().tags().keySet()).forEach(this::untag);
    }
  }

  private void keep(long seconds) {
    Duration keep = Duration.ofSeconds(seconds);
    Duration before = history.now().keep();
    // A new window takes its time from the clock alone, which here may stand still.
    world.clock().advance(Duration.ofMillis(1));
    history.expectKeep(keep);
    if (checkWindow("keep " + keep, () -> world.engine().history().keep(keep))) {
      history.expectNothing();
      Violation.requireEqual(WRONG, "the length of the window", history.now().keep(), keep);
      if (before.isZero() != keep.isZero()) {
        world.count(keep.isZero() ? Situation.WINDOW_ENDED : Situation.WINDOW_BEGUN);
      } else if (!before.equals(keep)) {
        world.count(
            keep.compareTo(before) < 0 ? Situation.WINDOW_SHORTENED : Situation.WINDOW_LENGTHENED);
      }
    }
  }

  private void askForWindow() {
    checkWindow("window", world.engine().history()::window);
  }

  /** Returns whether the call has succeeded. */
  private boolean checkWindow(String what, Supplier<HistoryWindow> call) {
    int mark = history.mark();
    long faultMark = world.faults().mark();
    Instant began = world.clock().instant();
    Optional<HistoryWindow> answer = calls.make(() -> what, call, TracedCalls.NEVER);
    answer.ifPresent(
        told -> Violation.requireEqual(WRONG, "the window", told, history.now().toWindow()));
    if (!world.faults().struckSince(faultMark)) {
      history.checkMoved(mark, began);
    }
    return answer.isPresent();
  }

  private void tag(String name) {
    long seq = random.oneIn(2) ? PlainHistory.LATEST : PastClient.anyState(world);
    int mark = history.mark();
    long latest = world.model().seq();
    history.expectTag(name, seq);
    calls
        .make(
            () -> "tag " + name + (seq == PlainHistory.LATEST ? "" : " at " + seq),
            () ->
                world
                    .engine()
                    .history()
                    .tag(
                        name,
                        seq == PlainHistory.LATEST ? OptionalLong.empty() : OptionalLong.of(seq)),
            failure -> seq != PlainHistory.LATEST && isRefused(seq, latest, failure))
        .ifPresent(
            isNew -> {
              history.expectNothing();
              long tagged = history.now().tags().getOrDefault(name, PlainHistory.DELETED);
              Violation.require(
                  (seq == PlainHistory.LATEST ? tagged >= latest : tagged == seq)
                      && history.since(mark).stream()
                          .anyMatch(it -> it.tags().containsKey(name) != isNew),
                  WRONG,
                  () -> "the tag " + name + " is at " + tagged + ", and new: " + isNew);
              world.count(isNew ? Situation.TAG_SET : Situation.TAG_MOVED);
            });
  }

  private boolean isRefused(long seq, long latest, StoreException failure) {
    world.count(Situation.TAG_REFUSED);
    // The call moves the window in its own batch, which a refusal does not write.
    Keeping now = history.now();
    boolean mayHaveLeft =
        !now.tags().containsValue(seq)
            && seq < now.seq()
            && !history.log().earliest(seq + 1).isAfter(world.clock().instant().minus(now.keep()));
    return failure.code() == ErrorCode.NOT_FOUND
        ? seq > latest
        : failure.code() == ErrorCode.EXPIRED
            && seq <= now.seq()
            && (mayHaveLeft || !now.canRead(seq));
  }

  private void untag(String name) {
    history.expectTag(name, PlainHistory.DELETED);
    calls
        .make(
            () -> "untag " + name,
            () -> {
              world.engine().history().untag(name);
              return "done";
            },
            failure ->
                failure.code() == ErrorCode.NOT_FOUND && !history.now().tags().containsKey(name))
        .ifPresent(
            done -> {
              history.expectNothing();
              Violation.requireEqual(
                  WRONG, "the deleted tag", history.now().tags().get(name), null);
              world.count(Situation.TAG_DELETED);
            });
  }
}
