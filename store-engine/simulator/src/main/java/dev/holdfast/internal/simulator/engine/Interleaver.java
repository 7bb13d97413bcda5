package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.simulator.PowerCut;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.Actor;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectorStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Decides by chance who moves next: a lane, an actor or the power switch. Wherever the engine waits
 * or touches storage, it lets others move on top of the stack, as other threads would.
 */
final class Interleaver implements SimulatedService.Driver {
  private static final int DEEPEST = 3;
  private static final int MOST_STEPS = 100_000;

  private final World world;
  private final SeededRandom random;
  private final SimulatedService service;
  private final ModelObserver observer;
  private final CommitWindow window;

  /** Each actor appears as many times as its weight. */
  private final List<Actor> actors = new ArrayList<>();

  private final Set<Actor> busy = new HashSet<>();
  private final int actorOdds;
  private final int pauseOdds;
  private final int crashOdds;
  private final int writerWeight;
  private final int collectorWeight;
  private final int indexesWeight;
  private boolean racing;
  private int movesLeft;
  private @Nullable Throwable failure;

  Interleaver(World world, ModelObserver observer, CommitWindow window) {
    this.world = world;
    this.random = world.random();
    this.service = world.service();
    this.observer = observer;
    this.window = window;
    actorOdds = random.oneOf(2, 3, 5, 8);
    pauseOdds = random.oneOf(4, 12, 40);
    crashOdds = random.oneOf(0, 0, 600, 200, 80);
    writerWeight = random.oneOf(1, 3, 6);
    collectorWeight = random.oneOf(1, 3, 6);
    indexesWeight = random.oneOf(1, 3, 6);
  }

  void add(Actor actor, int weight) {
    actors.addAll(Collections.nCopies(weight, actor));
  }

  /** Switches races and faults on for the given number of moves. */
  void race(int moves) {
    movesLeft = moves;
    racing = true;
    world.faults().enable();
  }

  boolean hasMovesLeft() {
    return movesLeft > 0;
  }

  /** Runs work during which nobody else acts. The storage may still fail. */
  void alone(Runnable work) {
    boolean before = racing;
    racing = false;
    try {
      work.run();
    } finally {
      racing = before;
    }
  }

  /** Switches races and faults off. */
  void stopRacing() {
    racing = false;
    world.faults().disable();
  }

  void move() {
    movesLeft--;
    if (random.oneIn(world.faults().lastWriteFailed() ? crashOdds / 10 : crashOdds)) {
      throw crash();
    }
    if (random.oneIn(actorOdds) || !stepLane()) {
      act(random.pick(actors));
    }
  }

  /** Steps the lanes until none has a task due. */
  void drain() {
    for (int steps = 0; stepLane(); steps++) {
      Violation.require(
          steps < MOST_STEPS, Violation.Kind.STUCK, () -> "the engine never comes to rest");
    }
  }

  void observe() {
    if (!observer.takeCommits()) {
      world.trace().add("find out which commits happened");
      world.faults().without(() -> alone(observer::catchUp));
    }
    observer.check();
  }

  /** Throws a failure that occurred on top of the engine's stack, which may have swallowed it. */
  void rethrowFailure() {
    if (failure instanceof Error error) {
      throw error;
    }
    if (failure instanceof RuntimeException exception) {
      throw exception;
    }
  }

  @Override
  public void pause() {
    if (racing && Thread.holdsLock(service.store())) {
      throw fail(new Violation(Violation.Kind.STUCK, "the store's lock is held during I/O"));
    }
    // Commits made inside the writer's task join its batch and pause the writer again, which could
    // use up all moves of a run.
    int odds = world.canWaitForWriter() ? pauseOdds : 3 * pauseOdds;
    if (mayRace() && random.oneIn(odds) && observer.isUpToDate()) {
      world.count(
          service.isRunning(SimulatedService.WRITER)
              ? Situation.RACE_INSIDE_WRITER_STEP
              : service.isRunning(SimulatedService.COLLECTOR)
                  ? Situation.RACE_INSIDE_COLLECTOR_STEP
                  : Situation.RACE_INSIDE_CLIENT_CALL);
      world.countIf(service.isRunning(SimulatedService.INDEXES), Situation.RACE_INSIDE_INDEX_STEP);
      onTop(
          () -> {
            observe();
            // Sometimes the pause is long enough for a whole collection.
            for (int i = random.below(world.canWaitForWriter() && random.oneIn(6) ? 60 : 5);
                i >= 0;
                i--) {
              move();
            }
          });
    }
  }

  @Override
  public void await(CompletableFuture<?> future) {
    if (!future.isDone() && !world.canWaitForWriter()) {
      // One thread cannot continue this wait, but a power cut is legal at any time.
      throw crash();
    }
    onTop(
        () -> {
          for (int steps = 0; !future.isDone(); steps++) {
            Violation.require(
                steps < MOST_STEPS, Violation.Kind.STUCK, () -> "a call waits for good");
            if (mayRace()) {
              move();
            } else if (!stepLane()) {
              world.clock().advance(Duration.ofSeconds(1));
            }
          }
        });
  }

  private boolean mayRace() {
    return racing && movesLeft > 0 && world.trace().depth() <= DEEPEST;
  }

  private void act(Actor actor) {
    if (busy.add(actor)) {
      try {
        actor.act();
      } finally {
        busy.remove(actor);
      }
      observe();
    }
  }

  private boolean stepLane() {
    List<String> ready = service.readyLanes();
    if (ready.isEmpty()) {
      return false;
    }
    String lane = random.pick(ready);
    while (ready.size() > 1 && random.below(6) >= weightOf(lane)) {
      lane = random.pick(ready);
    }
    world.trace().add(lane);
    window.step(lane);
    if (!service.isClosing()) {
      observe();
    }
    return true;
  }

  private int weightOf(String lane) {
    return switch (lane) {
      case SimulatedService.WRITER -> writerWeight;
      case SimulatedService.COLLECTOR -> collectorWeight;
      case SimulatedService.INDEXES -> indexesWeight;
      default -> 3;
    };
  }

  private void onTop(Runnable work) {
    try {
      world.trace().nested(work);
    } catch (PowerCut cut) {
      throw cut;
    } catch (RuntimeException | AssertionError e) {
      throw fail(e);
    }
  }

  private PowerCut fail(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
    return service.cutPower();
  }

  private PowerCut crash() {
    CollectorStatus.Phase phase = service.phase();
    new Invariants(world).checkPastCollections();
    world.trace().add(() -> "CRASH while " + phase);
    world.count(Situation.crashIn(phase));
    world.countIf(
        !service.store().sets().published().building().isEmpty(),
        Situation.CRASH_WHILE_INDEX_BUILDS);
    world.countIf(world.faults().lastWriteFailed(), Situation.CRASH_AFTER_FAILED_WRITE);
    return service.cutPower();
  }
}
