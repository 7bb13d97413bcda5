package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.time.Instant;
import java.util.List;

/** One request for a state by number, time or tag, and the check of the state that it gets. */
final class PastQuestion {
  private final World world;
  private final PlainHistory history;
  private final AsOf state;
  private final int mark;
  private final long faultMark;
  private final Instant began;

  PastQuestion(World world) {
    this.world = world;
    this.history = world.history();
    this.mark = history.mark();
    this.faultMark = world.faults().mark();
    this.began = world.clock().instant();
    SeededRandom random = world.random();
    this.state =
        switch (random.below(history.now().tags().isEmpty() ? 9 : 13)) {
          case 0, 1, 2, 3, 4 -> new AsOf.Commit(PastClient.anyState(world));
          case 5, 6, 7 -> new AsOf.Time(anyTime());
          case 8 -> new AsOf.Tag(random.pick(HistoryKeeper.TAGS));
          default -> new AsOf.Tag(random.pick(List.copyOf(history.now().tags().keySet())));
        };
  }

  AsOf state() {
    return state;
  }

  boolean justifies(StoreException failure) {
    List<Keeping> during = history.since(mark);
    if (failure.code() != ErrorCode.EXPIRED) {
      return failure.code() == ErrorCode.NOT_FOUND
          && state instanceof AsOf.Commit commit
          && commit.seq() > during.get(0).seq();
    }
    world.count(Situation.PAST_NOT_KEPT);
    if (state instanceof AsOf.Commit commit) {
      return commit.seq() < history.now().seq() && !history.now().canRead(commit.seq());
    }
    if (state instanceof AsOf.Time time) {
      return history.now().hasWindow()
          ? time.instant().isBefore(history.knownSince())
          : time.instant().isBefore(world.clock().instant())
              || during.stream().anyMatch(Keeping::hasWindow);
    }
    return during.stream().anyMatch(it -> !it.tags().containsKey(state.toString()));
  }

  /** Checks the number of the state that the service has opened. */
  void check(long seq) {
    List<Keeping> during = history.since(mark);
    boolean isRight;
    if (state instanceof AsOf.Commit commit) {
      world.count(Situation.PAST_BY_NUMBER);
      isRight = seq == commit.seq();
    } else if (state instanceof AsOf.Time time) {
      world.count(Situation.PAST_BY_TIME);
      isRight =
          !history.log().earliest(seq).isAfter(time.instant())
              && (seq >= during.get(0).seq()
                  || history.log().latest(seq + 1).isAfter(time.instant()));
    } else {
      world.count(Situation.PAST_BY_TAG);
      isRight =
          during.stream().anyMatch(it -> it.tags().getOrDefault(state.toString(), -1L) == seq);
    }
    Violation.require(
        isRight && during.stream().anyMatch(it -> it.canRead(seq)),
        Violation.Kind.WRONG_ANSWER,
        () -> "the state as of " + state + " is not that of commit " + seq);
    if (!world.faults().struckSince(faultMark)) {
      history.checkMoved(mark, began);
    }
  }

  /** Favours the very microsecond of a commit, and the one before. */
  private Instant anyTime() {
    SeededRandom random = world.random();
    long seq = Math.min(PastClient.anyState(world), world.model().seq());
    return switch (random.below(4)) {
      case 0 -> began.plusMillis(100 - random.below(3_000));
      case 1 -> history.log().earliest(seq).plusNanos(1_000L * random.between(-1, 3));
      default -> history.log().latest(seq).minusNanos(1_000L * random.below(2));
    };
  }
}
