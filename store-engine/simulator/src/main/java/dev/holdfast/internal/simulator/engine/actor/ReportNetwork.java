package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Carries reports to the service: late, out of order, twice or never. */
public final class ReportNetwork implements Actor {
  private record PendingReport(ClientCopies from, HoldingsReport report) {}

  private final World world;
  private final TracedCalls calls;
  private final List<PendingReport> underway = new ArrayList<>();
  private final Map<String, Long> newestDelivered = new HashMap<>();

  public ReportNetwork(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
  }

  void post(ClientCopies from, HoldingsReport report) {
    underway.add(new PendingReport(from, report));
  }

  @Override
  public void act() {
    if (underway.isEmpty() || !world.canWaitForWriter()) {
      return;
    }
    PendingReport pending = underway.remove(world.random().below(underway.size()));
    if (world.random().oneIn(6)) {
      world.count(Situation.REPORT_LOST);
      return;
    }
    if (world.random().oneIn(3)) {
      world.count(Situation.REPORT_REPEATED);
      underway.add(pending);
    }
    deliver(pending.from(), pending.report());
  }

  /** Delivers a report now, and checks the receipt. */
  Optional<HoldingsReceipt> deliver(ClientCopies from, HoldingsReport report) {
    long startMillis = world.now();
    SmallIdSet reported = SmallIdSet.of(report.ids());
    SmallIdSet goneBefore = reported.intersection(world.model().gone());
    Optional<HoldingsReceipt> answer =
        calls.make(
            () ->
                TraceWording.replica(from.id())
                    + " reports "
                    + reported
                    + " at stamp "
                    + report.stamp(),
            () -> world.engine().report(from.id(), report),
            from::endsWith);
    answer.ifPresent(
        receipt -> {
          SmallIdSet gone = SmallIdSet.of(receipt.gone());
          Violation.require(
              gone.minus(world.model().gone()).isEmpty() && goneBefore.minus(gone).isEmpty(),
              Violation.Kind.WRONG_ANSWER,
              () ->
                  "the receipt calls "
                      + gone
                      + " gone; of those reported, "
                      + goneBefore
                      + " were");
          from.promise().renew(startMillis);
          from.received(receipt);
          world.countIf(receipt.reportAgain(), Situation.REPORT_FROM_BEFORE_RESTART);
          world.countIf(
              newestDelivered.merge(from.id(), report.stamp(), Math::max) > report.stamp(),
              Situation.REPORT_OVERTAKEN);
        });
    return answer;
  }
}
