package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.collector.Retainers;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Starts, steers and questions the collector. */
public final class Operator implements Actor {
  private final World world;
  private final TracedCalls calls;
  private final CollectorSettings settings;

  public Operator(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    SeededRandom random = world.random();
    this.settings =
        new CollectorSettings(
            random.oneIn(3),
            false,
            random.oneOf(50, 100, 100),
            100,
            Duration.ofSeconds(random.oneOf(0, 0, 2)),
            Duration.ofSeconds(random.oneOf(0, 5, 60)));
  }

  /** Returns the collector's settings for this seed. */
  public CollectorSettings settings() {
    return settings;
  }

  @Override
  public void act() {
    CollectorStatus status = world.engine().collector().status();
    if (status.settings().paused()) {
      configure(settings);
      return;
    }
    switch (world.random().below(40)) {
      // An erasure would wait for a paused collector, and nobody may be left to resume it.
      case 0 -> configure(world.history().erasures().isRunning() ? settings : settings.pause());
      case 1 -> calls.run(() -> "cancel", world.engine().collector()::cancel);
      case 2, 3 -> verify();
      case 4, 5, 6, 7 -> retainers(world.random().pick(world.model().readable()));
      default -> {
        if (status.phase() == CollectorStatus.Phase.IDLE || world.random().oneIn(10)) {
          collect();
        }
      }
    }
  }

  public void configure(CollectorSettings next) {
    if (world.canWaitForWriter()) {
      calls.run(() -> "configure " + next, () -> world.engine().collector().configure(old -> next));
    }
  }

  public void verify() {
    long mark = world.faults().mark();
    long objects = world.model().readable().size() - 1L;
    calls
        .make(() -> "verify", world.engine()::verify, TracedCalls.NEVER)
        .filter(found -> !world.faults().struckSince(mark))
        .ifPresent(
            found ->
                Violation.requireEqual(
                    Violation.Kind.WRONG_ANSWER,
                    "the verification",
                    found,
                    new Verification(objects, List.of())));
  }

  public Optional<Retainers> retainers(long id) {
    // With history the call may have to move the window first.
    return id == Model.ROOTS || (world.history().isUsed() && !world.canWaitForWriter())
        ? Optional.empty()
        : new CheckedRetainers(world, calls, id).ask();
  }

  private void collect() {
    SeededRandom random = world.random();
    CollectionRequest scope =
        random.oneIn(2)
            ? CollectionRequest.FULL
            : CollectionRequest.ofPartition(
                SimulatedService.partitionOf(random.pick(world.model().readable())));
    CollectionRequest request = random.oneIn(10) ? scope.asDryRun() : scope;
    calls.start(
        () -> "collect " + TraceWording.of(request),
        () -> world.engine().collector().collect(request),
        failure -> {
          world.count(Situation.COLLECTION_FAILED);
          return false;
        },
        this::count);
  }

  private void count(CollectionReport report) {
    if (report.outcome() == CollectionReport.Outcome.CANCELLED) {
      world.count(Situation.COLLECTION_CANCELLED);
    } else if (report.request().dryRun()) {
      world.count(Situation.DRY_RUN);
    } else {
      world.count(
          report.request().partition().isPresent()
              ? Situation.PARTITION_PASS
              : Situation.FULL_PASS);
    }
  }
}
