package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.simulator.engine.actor.CommitTracker;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectorStatus;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Counts the collector's steps while a commit is validated but not visible. That window spans the
 * writer's last three tasks before the commit shows: validate, write and publish.
 */
final class CommitWindow {
  private final World world;
  private final CommitTracker commits;
  private final Set<Situation> sinceLastTask = EnumSet.noneOf(Situation.class);
  private final Set<Situation> beforeLastTask = EnumSet.noneOf(Situation.class);
  private CollectorStatus.@Nullable Phase phase;

  CommitWindow(World world, CommitTracker commits) {
    this.world = world;
    this.commits = commits;
  }

  /** Runs a lane's next task. */
  void step(String lane) {
    SimulatedService service = world.service();
    if (!lane.equals(SimulatedService.WRITER)) {
      service.step(lane);
      if (lane.equals(SimulatedService.COLLECTOR) && phase == CollectorStatus.Phase.MARKING) {
        sinceLastTask.add(Situation.COMMIT_INVISIBLE_DURING_MARKING_STEP);
      }
      return;
    }
    // Asking for the phase takes time, and only a collection that starts changes it from outside.
    if (phase == CollectorStatus.Phase.IDLE && service.phase() != phase) {
      sinceLastTask.add(Situation.COMMIT_INVISIBLE_AT_PHASE_CHANGE);
    }
    long seq = service.seq();
    service.step(lane);
    if (service.seq() > seq && !world.faults().lastWriteFailed()) {
      beforeLastTask.addAll(sinceLastTask);
      beforeLastTask.forEach(world::count);
    }
    beforeLastTask.clear();
    beforeLastTask.addAll(sinceLastTask);
    sinceLastTask.clear();
    phase = commits.anyOpen() ? service.phase() : null;
  }
}
