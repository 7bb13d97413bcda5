package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.Receipt;
import dev.holdfast.internal.store.Report;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Carries reports to the service: late, out of order, twice or never. */
final class ReportNetwork implements Actor {
  private record Letter(Replica from, Report report) {}

  private final World world;
  private final Calls calls;
  private final List<Letter> underway = new ArrayList<>();
  private final Map<String, Long> newestDelivered = new HashMap<>();

  ReportNetwork(World world, Calls calls) {
    this.world = world;
    this.calls = calls;
  }

  void post(Replica from, Report report) {
    underway.add(new Letter(from, report));
  }

  @Override
  public void act() {
    if (underway.isEmpty() || !world.canWaitForWriter()) {
      return;
    }
    Letter letter = underway.remove(world.dice().below(underway.size()));
    if (world.dice().oneIn(6)) {
      world.census().count(Situation.REPORT_LOST);
      return;
    }
    if (world.dice().oneIn(3)) {
      world.census().count(Situation.REPORT_REPEATED);
      underway.add(letter);
    }
    deliver(letter.from(), letter.report());
  }

  /** Hands a report over now. */
  Optional<Receipt> deliver(Replica from, Report report) {
    long startMillis = world.now();
    Ids reported = Ids.of(report.ids());
    Ids goneBefore = reported.intersection(world.model().gone());
    Optional<Receipt> answer =
        calls.make(
            () ->
                Wording.replica(from.id()) + " reports " + reported + " at stamp " + report.stamp(),
            () -> world.engine().report(from.id(), report),
            from::endsWith);
    answer.ifPresent(
        receipt -> {
          Ids gone = Ids.of(receipt.gone());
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
          world.census().countIf(receipt.reportAgain(), Situation.REPORT_FROM_BEFORE_RESTART);
          world
              .census()
              .countIf(
                  newestDelivered.merge(from.id(), report.stamp(), Math::max) > report.stamp(),
                  Situation.REPORT_OVERTAKEN);
        });
    return answer;
  }
}
