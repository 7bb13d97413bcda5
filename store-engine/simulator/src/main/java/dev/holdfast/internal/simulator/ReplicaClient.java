package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.Report;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs one replica after another: it fetches, commits, forgets and reports. */
final class ReplicaClient implements Actor {
  private final World world;
  private final Calls calls;
  private final Commits commits;
  private final Fetches fetches;
  private final ReportNetwork network;
  private @Nullable Replica current;
  private long newestReported;

  ReplicaClient(World world, Calls calls, Commits commits, ReportNetwork network) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.fetches = new Fetches(world, calls);
    this.network = network;
  }

  Optional<Replica> replica() {
    return Optional.ofNullable(current).filter(it -> !it.promise().hasEnded());
  }

  @Override
  public void act() {
    Replica replica = replica().orElse(null);
    if (!world.canWaitForWriter()) {
      if (replica != null && !replica.isDurable()) {
        fetch(replica);
      }
    } else if (replica == null) {
      register();
    } else {
      replica.receiveSome();
      switch (world.dice().below(20)) {
        case 0, 1, 2, 3, 4 -> fetch(replica);
        case 5, 6, 7 ->
            commits.start(
                Proposal.of(
                    new Edits(world, replica.promise().ids(), "n").some().build(replica), replica));
        case 8, 9, 10, 11 -> replica.forgetSome();
        case 12, 13, 14 -> network.post(replica, report(replica));
        case 15, 16 -> network.deliver(replica, report(replica));
        case 17 -> relinkByReport(replica);
        case 18 -> fetches.changes(replica);
        default -> maybeDeregister(replica);
      }
    }
  }

  @Override
  public void restarted() {
    replica()
        .ifPresent(
            it ->
                world
                    .census()
                    .count(
                        it.isDurable()
                            ? Situation.DURABLE_REPLICA_RESTARTED
                            : Situation.IN_MEMORY_REPLICA_RESTARTED));
  }

  /** The first report gets a stamp that covers all that was sent, so the second is exact. */
  @Override
  public void settle() {
    for (int i = 0; i < 2; i++) {
      replica()
          .ifPresent(
              replica -> {
                replica.receiveAll();
                network.deliver(replica, report(replica));
              });
    }
  }

  private void register() {
    ReplicaSettings settings =
        new ReplicaSettings(
            "sim", world.dice().oneIn(2), Duration.ofSeconds(world.dice().oneOf(3, 20, 120)));
    long startMillis = world.now();
    calls
        .make(() -> "register " + settings, () -> world.engine().register(settings), Calls.NEVER)
        .ifPresent(
            id -> {
              current = new Replica(world, id, settings, startMillis);
              newestReported = 0;
            });
  }

  private void fetch(Replica replica) {
    fetches.fetchFor(
        replica, fetches.request(replica.promise().ids()), world.model().seq(), Calls.NEVER);
  }

  private Report report(Replica replica) {
    Report report = replica.report();
    newestReported = report.stamp();
    return report;
  }

  /** Reports an object that it was never sent. No earlier report may be able to undo that. */
  private void relinkByReport(Replica replica) {
    long before = newestReported;
    Report report = report(replica);
    Ids garbage = world.model().readable().minus(world.model().rooted());
    if (report.stamp() > before && !garbage.isEmpty()) {
      long id = world.dice().pick(garbage);
      network
          .deliver(
              replica, Report.of(report.stamp(), Ids.of(report.ids()).plus(Ids.of(id)).toList()))
          .filter(receipt -> !receipt.reportAgain() && !receipt.gone().contains(id))
          .ifPresent(
              receipt -> {
                world.census().count(Situation.REPORT_RELINKED);
                replica.adopt(id);
              });
    }
  }

  private void maybeDeregister(Replica replica) {
    if (world.dice().oneIn(3)) {
      replica.promise().end();
      calls.run(
          () -> "deregister " + Wording.replica(replica.id()),
          () -> world.engine().deregister(replica.id()),
          Calls.NEVER);
    }
  }
}
