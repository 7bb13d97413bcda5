package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Runs one replica after another: it fetches, commits, forgets and reports. */
public final class RegisteredClient implements Actor {
  private final World world;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final CheckedFetches fetches;
  private final ReportNetwork network;
  private @Nullable ClientCopies current;
  private long newestReported;

  public RegisteredClient(
      World world, TracedCalls calls, CommitTracker commits, ReportNetwork network) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.fetches = new CheckedFetches(world, calls);
    this.network = network;
  }

  public Optional<ClientCopies> replica() {
    return Optional.ofNullable(current).filter(it -> !it.promise().hasEnded());
  }

  @Override
  public void act() {
    ClientCopies replica = replica().orElse(null);
    if (!world.canWaitForWriter()) {
      if (replica != null && !replica.isDurable()) {
        fetch(replica);
      }
    } else if (replica == null) {
      register();
    } else {
      replica.receiveSome();
      switch (world.random().below(20)) {
        case 0, 1, 2, 3, 4 -> fetch(replica);
        case 5, 6, 7 ->
            commits.start(
                ProposedCommit.of(
                    new RandomChangeSet(world, replica.promise().ids(), "n").some().build(replica),
                    replica));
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
                    .counts()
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
    RegistrationSettings settings =
        new RegistrationSettings(
            "sim", world.random().oneIn(2), Duration.ofSeconds(world.random().oneOf(3, 20, 120)));
    long startMillis = world.now();
    calls
        .make(
            () -> "register " + settings,
            () -> world.engine().register(settings),
            TracedCalls.NEVER)
        .ifPresent(
            id -> {
              current = new ClientCopies(world, id, settings, startMillis);
              newestReported = 0;
            });
  }

  private void fetch(ClientCopies replica) {
    fetches.fetchFor(
        replica, fetches.request(replica.promise().ids()), world.model().seq(), TracedCalls.NEVER);
  }

  private HoldingsReport report(ClientCopies replica) {
    HoldingsReport report = replica.report();
    newestReported = report.stamp();
    return report;
  }

  /** Reports an object that it was never sent. No earlier report may be able to undo that. */
  private void relinkByReport(ClientCopies replica) {
    long before = newestReported;
    HoldingsReport report = report(replica);
    SmallIdSet garbage = world.model().readable().minus(world.model().rooted());
    if (report.stamp() > before && !garbage.isEmpty()) {
      long id = world.random().pick(garbage);
      network
          .deliver(
              replica,
              HoldingsReport.of(
                  report.stamp(), SmallIdSet.of(report.ids()).plus(SmallIdSet.of(id)).toList()))
          .filter(receipt -> !receipt.reportAgain() && !receipt.gone().contains(id))
          .ifPresent(
              receipt -> {
                world.counts().count(Situation.REPORT_RELINKED);
                replica.adopt(id);
              });
    }
  }

  private void maybeDeregister(ClientCopies replica) {
    if (world.random().oneIn(3)) {
      replica.promise().end();
      calls.run(
          () -> "deregister " + TraceWording.replica(replica.id()),
          () -> world.engine().deregister(replica.id()),
          TracedCalls.NEVER);
    }
  }
}
