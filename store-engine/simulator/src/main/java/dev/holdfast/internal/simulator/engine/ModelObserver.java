package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.CommitTracker;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;

/** Keeps the model level with the engine after every step, and runs the checks that are due. */
final class ModelObserver {
  private final World world;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final Invariants invariants;

  ModelObserver(World world, TracedCalls calls, CommitTracker commits) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.invariants = new Invariants(world);
  }

  boolean isLevel() {
    return world.service().seq() == world.model().seq();
  }

  /** Returns whether the model is level; if not, the engine has a commit whose answer was lost. */
  boolean takeCommits() {
    commits.takeAnswers();
    return isLevel();
  }

  /** Finds the missing commits by their keys. Nothing else may run meanwhile. */
  void catchUp() {
    do {
      commits.repeatDoubtful();
      Violation.require(
          world.service().step(SimulatedService.WRITER),
          Violation.Kind.LOST_COMMIT,
          () ->
              "the store is at seq "
                  + world.service().seq()
                  + ", but the commits made end at "
                  + world.model().seq());
    } while (!takeCommits());
  }

  /** For a model that is level. */
  void check() {
    boolean collected = invariants.check();
    world
        .counts()
        .countIf(collected && commits.anyOpen(), Situation.COMMIT_WAITING_BEHIND_CONDEMNING);
    commits.judgeRefusals();
    calls.takeAnswers();
  }
}
