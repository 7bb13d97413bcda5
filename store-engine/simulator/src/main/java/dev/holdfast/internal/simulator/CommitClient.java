package dev.holdfast.internal.simulator;

/** Commits without waiting for the answers, and repeats commits. */
final class CommitClient implements Actor {
  private final World world;
  private final Commits commits;

  CommitClient(World world, Commits commits) {
    this.world = world;
    this.commits = commits;
  }

  @Override
  public void act() {
    switch (world.dice().below(16)) {
      case 0 -> commits.repeatAcknowledged();
      case 1, 2 -> commits.repeatDoubtful();
      default ->
          commits.start(Proposal.of(new Edits(world, new Ids(), "n").some().build(null), null));
    }
  }
}
