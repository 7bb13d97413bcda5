package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Uses one registration after another: it fetches, commits, forgets and reports. */
public final class RegisteredClient implements Actor {
  private final World world;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final CheckedFetches fetches;
  private final CheckedQueries queries;
  private final ReportNetwork network;
  private @Nullable ClientCopies current;
  private long newestReported;

  public RegisteredClient(
      World world, TracedCalls calls, CommitTracker commits, ReportNetwork network) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.fetches = new CheckedFetches(world, calls);
    this.queries = new CheckedQueries(world, calls);
    this.network = network;
  }

  public Optional<ClientCopies> registration() {
    return Optional.ofNullable(current).filter(it -> !it.promise().hasEnded());
  }

  @Override
  public void act() {
    ClientCopies client = registration().orElse(null);
    if (!world.canWaitForWriter()) {
      if (client != null && !client.isDurable()) {
        fetch(client);
      }
    } else if (client == null) {
      register();
    } else {
      client.receiveSome();
      switch (world.random().below(world.hasSets() ? 24 : 20)) {
        case 20, 21 ->
            queries.query(
                new QueryRequest(queries.search(client.promise().ids()), queries.fetch(), true),
                world.model().seq(),
                null,
                client,
                TracedCalls.NEVER);
        case 22, 23 -> queries.members(null, world.model().seq(), client, TracedCalls.NEVER);
        case 0, 1, 2, 3, 4 -> fetch(client);
        case 5, 6, 7 ->
            commits.start(
                ProposedCommit.of(
                    new RandomChangeSet(world, client.promise().ids(), "n").some().build(client),
                    client));
        case 8, 9, 10, 11 -> client.forgetSome();
        case 12, 13, 14 -> network.post(client, report(client));
        case 15, 16 -> network.deliver(client, report(client));
        case 17 -> relinkByReport(client);
        case 18 -> fetches.changes(client);
        default -> maybeDeregister(client);
      }
    }
  }

  @Override
  public void restarted() {
    ClientCopies client = registration().orElse(null);
    if (client != null) {
      world.count(
          client.isDurable()
              ? Situation.DURABLE_REPLICA_RESTARTED
              : Situation.IN_MEMORY_REPLICA_RESTARTED);
    }
  }

  /** Reports twice. The first receipt's stamp covers all answers, so the second report is exact. */
  @Override
  public void settle() {
    for (int i = 0; i < 2; i++) {
      ClientCopies client = registration().orElse(null);
      if (client != null) {
        client.receiveAll();
        network.deliver(client, report(client));
      }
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

  private void fetch(ClientCopies client) {
    fetches.fetchFor(
        client, fetches.request(client.promise().ids()), world.model().seq(), TracedCalls.NEVER);
  }

  private HoldingsReport report(ClientCopies client) {
    HoldingsReport report = client.report();
    newestReported = report.stamp();
    return report;
  }

  /** Reports an object that the client was never sent. No earlier report may undo that. */
  private void relinkByReport(ClientCopies client) {
    long before = newestReported;
    HoldingsReport report = report(client);
    SmallIdSet garbage = world.model().unrooted();
    if (report.stamp() > before && !garbage.isEmpty()) {
      long id = world.random().pick(garbage);
      network
          .deliver(
              client,
              HoldingsReport.of(
                  report.stamp(), SmallIdSet.of(report.ids()).plus(SmallIdSet.of(id)).toList()))
          .filter(receipt -> !receipt.reportAgain() && !receipt.gone().contains(id))
          .ifPresent(
              receipt -> {
                world.count(Situation.REPORT_RELINKED);
                client.adopt(id);
              });
    }
  }

  private void maybeDeregister(ClientCopies client) {
    if (world.random().oneIn(3)) {
      client.promise().end();
      calls.run(
          () -> "deregister " + TraceWording.replica(client.id()),
          () -> world.engine().deregister(client.id()));
    }
  }
}
