package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.engine.world.World;

/** Commits without waiting for the answers, and repeats commits. */
public final class CommitClient implements Actor {
  private final World world;
  private final CommitTracker commits;

  public CommitClient(World world, CommitTracker commits) {
    this.world = world;
    this.commits = commits;
  }

  @Override
  public void act() {
    switch (world.random().below(16)) {
      case 0 -> commits.repeatAcknowledged();
      case 1, 2 -> commits.repeatDoubtful();
      default ->
          commits.start(ProposedCommit.of(new RandomChangeSet(world).some().build(null), null));
    }
  }
}
