package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.CommitTracker;
import dev.holdfast.internal.simulator.engine.actor.UnannouncedCommit;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;

/** Keeps the model up to date with the engine after every step, and runs the due checks. */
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

  boolean isUpToDate() {
    return world.service().seq() == world.model().seq();
  }

  /** Takes the commits' answers. Returns false if the engine has a commit whose answer was lost. */
  boolean takeCommits() {
    commits.takeAnswers();
    return isUpToDate();
  }

  /** Finds the missing commits by their keys. Nothing else may run meanwhile. */
  void catchUp() {
    do {
      if (commits.takeUnannounced(UnannouncedCommit::isNext)) {
        continue;
      }
      commits.repeatDoubtful();
      Violation.require(
          world.service().step(SimulatedService.WRITER)
              || commits.takeUnannounced(UnannouncedCommit::mayBeNext),
          Violation.Kind.LOST_COMMIT,
          () ->
              "the store is at seq "
                  + world.service().seq()
                  + ", but the commits made end at "
                  + world.model().seq());
    } while (!takeCommits());
  }

  /** Runs the checks. The model must be up to date. */
  void check() {
    observeKeeping();
    boolean collected = invariants.check();
    world.countIf(collected && commits.anyOpen(), Situation.COMMIT_WAITING_BEHIND_CONDEMNING);
    commits.judgeRefusals();
    calls.takeAnswers();
    calls.afterStep();
  }

  private void observeKeeping() {
    KeptStates kept = world.service().kept();
    long seq = world.model().seq();
    Keeping last = world.history().now();
    Keeping next =
        new Keeping(kept.keep(), kept.hasWindow() ? kept.floor() : seq, seq, kept.tags());
    world.history().observe(next);
    if (last.hasWindow() && next.hasWindow() && next.oldest() > last.oldest()) {
      world.trace().add(() -> "the window begins at " + next.oldest());
      world.count(Situation.WINDOW_MOVED);
    }
  }
}
