package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.CollectionReport;
import dev.holdfast.internal.store.CollectionRequest;
import dev.holdfast.internal.store.CollectorSettings;
import dev.holdfast.internal.store.CollectorStatus;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.ReplicaInfo;
import dev.holdfast.internal.store.Retainers;
import dev.holdfast.internal.store.Verification;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Starts, steers and questions the collector. */
final class Operator implements Actor {
  private final World world;
  private final Calls calls;
  private final CollectorSettings settings;

  Operator(World world, Calls calls) {
    this.world = world;
    this.calls = calls;
    Dice dice = world.dice();
    this.settings =
        new CollectorSettings(
            dice.oneIn(3),
            false,
            dice.oneOf(50, 100, 100),
            100,
            Duration.ofSeconds(dice.oneOf(0, 0, 2)),
            Duration.ofSeconds(dice.oneOf(0, 5, 60)));
  }

  /** How the collector runs in this seed. */
  CollectorSettings settings() {
    return settings;
  }

  @Override
  public void act() {
    CollectorStatus status = world.engine().collector().status();
    if (status.settings().paused()) {
      configure(settings);
      return;
    }
    switch (world.dice().below(40)) {
      case 0 -> configure(settings.pause());
      case 1 -> calls.run(() -> "cancel", world.engine().collector()::cancel, Calls.NEVER);
      case 2, 3 -> verify();
      case 4, 5, 6, 7 -> retainers(world.dice().pick(world.model().readable()));
      default -> {
        if (status.phase() == CollectorStatus.Phase.IDLE || world.dice().oneIn(10)) {
          collect();
        }
      }
    }
  }

  void configure(CollectorSettings next) {
    if (world.canWaitForWriter()) {
      calls.run(
          () -> "configure " + next,
          () -> world.engine().collector().configure(old -> next),
          Calls.NEVER);
    }
  }

  void verify() {
    long mark = world.faults().mark();
    long objects = world.model().readable().size() - 1L;
    calls
        .make(() -> "verify", world.engine()::verify, Calls.NEVER)
        .filter(found -> !world.faults().struckSince(mark))
        .ifPresent(
            found ->
                Violation.requireEqual(
                    Violation.Kind.WRONG_ANSWER,
                    "the verification",
                    found,
                    new Verification(objects, List.of())));
  }

  Optional<Retainers> retainers(long id) {
    if (id == Model.ROOTS) {
      return Optional.empty();
    }
    long seq = world.model().seq();
    Ids alive = world.alive();
    // What a restart made the service forget, it cannot start a path from.
    boolean informed = world.engine().replicas().stream().noneMatch(ReplicaInfo::unreported);
    Ids held = informed ? world.promises().to(Holder.Kind.REPLICA) : new Ids();
    Optional<Retainers> answer =
        calls.make(
            () -> "retainers of " + id,
            () -> world.engine().retainers(id),
            // It waits for the verdict on an object that is being condemned.
            failure ->
                world.isSnapshotOverflow(failure)
                    || (failure.code() == ErrorCode.NOT_FOUND
                        && world.model().gone().contains(id)));
    answer.ifPresent(found -> Answers.checkRetainers(world.model(), id, seq, alive, held, found));
    return answer;
  }

  private void collect() {
    Dice dice = world.dice();
    CollectionRequest scope =
        dice.oneIn(2)
            ? CollectionRequest.FULL
            : CollectionRequest.ofPartition(
                Service.partitionOf(dice.pick(world.model().readable())));
    CollectionRequest request = dice.oneIn(10) ? scope.asDryRun() : scope;
    calls.start(
        () -> "collect " + Wording.of(request),
        () -> world.engine().collector().collect(request),
        failure -> {
          world.census().count(Situation.COLLECTION_FAILED);
          return Calls.NEVER.test(failure);
        },
        this::count);
  }

  private void count(CollectionReport report) {
    if (report.outcome() == CollectionReport.Outcome.CANCELLED) {
      world.census().count(Situation.COLLECTION_CANCELLED);
    } else if (report.request().dryRun()) {
      world.census().count(Situation.DRY_RUN);
    } else {
      world
          .census()
          .count(
              report.request().partition().isPresent()
                  ? Situation.PARTITION_PASS
                  : Situation.FULL_PASS);
    }
  }
}
