package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.actor.Actor;
import dev.holdfast.internal.simulator.engine.actor.CommitTracker;
import dev.holdfast.internal.simulator.engine.actor.ErasingClient;
import dev.holdfast.internal.simulator.engine.actor.Operator;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;

/** The checks that run while nobody races, when the garbage must match the model exactly. */
final class QuietChecks {
  private static final Violation.Kind LEFT = Violation.Kind.LEFT_GARBAGE;
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  /** Each round waits twice as long as the last. Together they outlast any schedule. */
  private static final int WAITING_ROUNDS = 18;

  private final World world;
  private final Model model;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final Interleaver interleaver;
  private final Operator operator;
  private final ErasingClient eraser;
  private final QuietHistoryChecks past;

  QuietChecks(
      World world,
      TracedCalls calls,
      CommitTracker commits,
      Interleaver interleaver,
      Operator operator,
      ErasingClient eraser) {
    this.eraser = eraser;
    this.past = new QuietHistoryChecks(world);
    this.world = world;
    this.model = world.model();
    this.calls = calls;
    this.commits = commits;
    this.interleaver = interleaver;
    this.operator = operator;
  }

  /** Checks that a full pass reclaims exactly the garbage while clients are still registered. */
  void checkQuietPass(List<Actor> actors) {
    world.trace().add("AUDIT");
    finishCommits();
    operator.configure(operator.settings().automaticOff().withThrottle(100, 100));
    world.engine().collector().cancel();
    awaitIdle();
    actors.forEach(Actor::settle);
    removeUnusedRegistrations();
    interleaver.drain();
    world.promises().forEachBinding(this::checkHoldings);
    checkRetainers(world.random().pick(model.readable()));
    if (!past.onlyPast().isEmpty()) {
      checkRetainers(world.random().pick(past.onlyPast()));
    }
    if (world.history().isUsed() && world.random().oneIn(4)) {
      past.checkErasure(eraser);
      interleaver.drain();
    }
    if (world.hasSets()) {
      operator.verify();
    }
    if (world.random().oneIn(3)) {
      SmallIdSet before = model.readable().copy();
      long counted = collect(CollectionRequest.FULL.asDryRun()).garbage();
      Violation.requireEqual(WRONG, "what a dry run leaves", model.readable(), before);
      Violation.requireEqual(WRONG, "what a dry run counts", counted, (long) garbage().size());
    }
    if (world.random().oneIn(2)) {
      checkPartitionPasses();
    }
    long garbage = garbage().size();
    CollectionReport report = collect(CollectionRequest.FULL);
    checkNothingLeft();
    Violation.requireEqual(WRONG, "the count reclaimed", report.reclaimed(), garbage);
    past.checkDeferred(report.deferred());
    operator.configure(operator.settings());
  }

  /** Checks that only rooted objects are stored once all clients are gone and their leases over. */
  void checkEnd(List<Actor> actors) {
    world.trace().add("END");
    finishCommits();
    commits.forgetKeys();
    actors.forEach(Actor::leave);
    operator.configure(operator.settings());
    advanceTime(Duration.ofMinutes(5));
    awaitIdle();
    if (operator.settings().automatic()) {
      world.countIf(!garbage().isEmpty(), Situation.COLLECTED_AUTOMATICALLY);
      for (int round = 0;
          round < WAITING_ROUNDS
              && !(storedRecords().equals(model.rooted()) && past.storesOnlyWhatIsKept());
          round++) {
        advanceTime(Duration.ofSeconds(1L << round));
      }
    } else {
      collect(CollectionRequest.FULL);
    }
    // The upkeep of indexes looks for unused runs each second.
    advanceTime(Duration.ofSeconds(2));
    checkNothingLeft();
    Violation.requireEqual(
        LEFT, "the list of kept states", world.history().now().states(), List.of(model.seq()));
    Violation.requireEqual(
        Violation.Kind.STUCK, "the list of unanswered calls", calls.unanswered(), List.of());
    Violation.requireEqual(LEFT, "the list of replicas' entries", registrationEntries(), List.of());
    CollectorStatus status = world.engine().collector().status();
    Violation.requireEqual(LEFT, "the size of the PRT and COT", status.prt() + status.cot(), 0L);
    operator.verify();
    new QuietSetChecks(world, calls).check();
    FetchRequest all = FetchRequest.of(Model.ROOTS).withDepth(FetchRequest.ALL);
    AnswerChecks.checkGraph(model, all, world.engine().fetch(all), model.seq());
    new Invariants(world).checkPastCollections();
  }

  private void finishCommits() {
    // An answer that was under way may still say that the outcome is unknown.
    for (int round = 0; round < 2; round++) {
      commits.repeatDoubtful();
      interleaver.drain();
    }
    Violation.require(
        !commits.anyOpen(),
        Violation.Kind.STUCK,
        () -> "a commit has no outcome although the storage works");
  }

  private void awaitIdle() {
    interleaver.drain();
    for (int seconds = 0; world.service().phase() != CollectorStatus.Phase.IDLE; seconds++) {
      Violation.require(seconds < 100, Violation.Kind.STUCK, () -> "a collection never ends");
      advanceTime(Duration.ofSeconds(1));
    }
  }

  private void advanceTime(Duration time) {
    world.clock().advance(time);
    interleaver.drain();
  }

  /** A lost answer or a restart can leave a registration that no client uses. */
  private void removeUnusedRegistrations() {
    Set<String> known = new HashSet<>();
    world.promises().forEachBinding(promise -> known.add(promise.holder().name()));
    for (RegistrationInfo registration : world.engine().replicas()) {
      if (!known.contains(registration.id())) {
        world.engine().deregister(registration.id());
      }
    }
  }

  private void checkHoldings(Promise promise) {
    Changes changes = world.engine().changes(0, promise.holder().name(), Duration.ZERO).join();
    Violation.requireEqual(
        WRONG,
        "what ever changed for " + promise.holder(),
        SmallIdSet.of(changes.changed()),
        promise.ids().filter(id -> model.latest(id).version() > 0));
  }

  private void checkRetainers(long id) {
    Retainers found = operator.retainers(id).orElse(null);
    if (found == null) {
      return;
    }
    Violation.requireEqual(
        WRONG, "whether object " + id + " is alive", found.alive(), world.alive().contains(id));
    past.checkRetainers(id, found);
    world
        .promises()
        .forEachBinding(
            promise ->
                Violation.require(
                    !promise.holder().equals(found.holder())
                        || promise.ids().contains(found.path().get(0)),
                    WRONG,
                    () -> promise.holder() + " does not hold the start of " + found.path()));
  }

  /** Checks that partition passes reclaim all garbage that no cycle across partitions reaches. */
  private void checkPartitionPasses() {
    if (world.history().isUsed()) {
      // Only a full pass forgets the references of states that are no longer kept.
      collect(CollectionRequest.FULL.asDryRun());
    }
    // An incoming reference list is dropped only by collecting its source, which may be empty.
    long last = SimulatedService.partitionOf(world.service().store().position().nextId() - 1);
    // Even a round that reclaims nothing can shorten the lists for the next.
    for (int idleRounds = 0; idleRounds < 2 && !garbage().isEmpty(); ) {
      int before = model.readable().size();
      LongStream.rangeClosed(0, last)
          .forEach(partition -> collect(CollectionRequest.ofPartition(partition)));
      idleRounds = model.readable().size() == before ? idleRounds + 1 : 0;
    }
    SmallIdSet garbage = garbage();
    SmallIdSet enteredFromOutside = new SmallIdSet();
    for (long source : garbage.toList()) {
      long home = SimulatedService.partitionOf(source);
      SmallIdSet targets = model.references(SmallIdSet.of(source), model.seq());
      enteredFromOutside.addAll(targets.filter(id -> SimulatedService.partitionOf(id) != home));
    }
    Violation.requireEqual(
        LEFT,
        "the garbage that no other partition reaches",
        garbage.minus(model.reach(enteredFromOutside, model.seq())),
        new SmallIdSet());
    world.countIf(!garbage.isEmpty(), Situation.CYCLE_ACROSS_PARTITIONS);
  }

  private void checkNothingLeft() {
    new Invariants(world).checkReadable();
    Violation.requireEqual(LEFT, "the garbage", garbage(), new SmallIdSet());
    Violation.requireEqual(LEFT, "the set of stored records", storedRecords(), model.readable());
    past.checkStored();
  }

  private CollectionReport collect(CollectionRequest request) {
    world.trace().add(() -> "collect " + TraceWording.of(request));
    CompletableFuture<CollectionReport> report = world.engine().collector().collect(request);
    interleaver.await(report);
    Violation.requireEqual(
        WRONG,
        "the collection's outcome",
        report.join().outcome(),
        CollectionReport.Outcome.COMPLETED);
    return report.join();
  }

  private SmallIdSet garbage() {
    return model.readable().minus(world.alive());
  }

  private List<String> registrationEntries() {
    List<String> keys = new ArrayList<>();
    for (String prefix : List.of("replica/", "held/")) {
      world.service().store().entries().forEach(prefix, (key, content) -> keys.add(key));
    }
    return keys;
  }

  private SmallIdSet storedRecords() {
    SmallIdSet stored = new SmallIdSet();
    PersistenceManager storage = world.service().store().storage();
    storage.scanRecords(
        0,
        Long.MAX_VALUE,
        (id, record) -> {
          stored.add(id);
          return true;
        });
    return stored;
  }
}
