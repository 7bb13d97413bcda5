package dev.holdfast.internal.simulator.engine;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.simulator.PowerCut;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.engine.actor.Actor;
import dev.holdfast.internal.simulator.engine.actor.BackupClient;
import dev.holdfast.internal.simulator.engine.actor.ClientCopies;
import dev.holdfast.internal.simulator.engine.actor.CommitClient;
import dev.holdfast.internal.simulator.engine.actor.CommitTracker;
import dev.holdfast.internal.simulator.engine.actor.ErasingClient;
import dev.holdfast.internal.simulator.engine.actor.HistoryKeeper;
import dev.holdfast.internal.simulator.engine.actor.LogClient;
import dev.holdfast.internal.simulator.engine.actor.Operator;
import dev.holdfast.internal.simulator.engine.actor.PastClient;
import dev.holdfast.internal.simulator.engine.actor.ProposedCommit;
import dev.holdfast.internal.simulator.engine.actor.RandomChangeSet;
import dev.holdfast.internal.simulator.engine.actor.ReadingClient;
import dev.holdfast.internal.simulator.engine.actor.RegisteredClient;
import dev.holdfast.internal.simulator.engine.actor.ReportNetwork;
import dev.holdfast.internal.simulator.engine.actor.SetClient;
import dev.holdfast.internal.simulator.engine.actor.TimeActor;
import dev.holdfast.internal.simulator.engine.actor.TransactionClient;
import dev.holdfast.internal.simulator.engine.actor.UndoClient;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.ServiceDisk;
import dev.holdfast.internal.simulator.engine.world.SimulatedDisk;
import dev.holdfast.internal.simulator.engine.world.SimulatedService;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Runs the engine from one seed: builds a graph, races the actors, and checks the result. */
public final class EngineSimulation implements Scenario {
  /** This field holds the logger, since a logger that is garbage-collected forgets its level. */
  private static final Logger ENGINE_LOG = Logger.getLogger("dev.holdfast.internal.engine");

  private final long seed;
  private final World world;
  private final SeededRandom random;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final Interleaver interleaver;
  private final Operator operator;
  private final HistoryKeeper keeper;
  private final ErasingClient eraser;
  private final List<Actor> actors = new ArrayList<>();

  /** Simulates the unmodified engine on a disk in memory. */
  public EngineSimulation(long seed) {
    this(seed, new SimulatedDisk(seed), CollectorTables::new);
  }

  public EngineSimulation(long seed, ServiceDisk disk, Function<Store, CollectorTables> tables) {
    this.seed = seed;
    world = World.of(seed, disk, tables);
    random = world.random();
    calls = new TracedCalls(world);
    commits = new CommitTracker(world, calls);
    interleaver =
        new Interleaver(
            world, new ModelObserver(world, calls, commits), new CommitWindow(world, commits));
    operator = new Operator(world, calls);
    keeper = new HistoryKeeper(world, calls);
    eraser = new ErasingClient(world, calls, commits);
    addActors();
  }

  /** Stops the engines of this JVM from logging a warning for each injected fault. */
  public static void silenceEngineWarnings() {
    ENGINE_LOG.setLevel(Level.SEVERE);
  }

  @Override
  public SituationCounts run() {
    try {
      play();
      return world.counts();
    } catch (RuntimeException | AssertionError e) {
      throw new SeedFailure(seed, world.trace(), e);
    } finally {
      world.service().releaseDisk();
    }
  }

  @Override
  public Trace trace() {
    return world.trace();
  }

  /** Each seed leaves some actors out and favours others, which makes rare races common in some. */
  private void addActors() {
    ReportNetwork network = new ReportNetwork(world, calls);
    List<RegisteredClient> clients = new ArrayList<>();
    for (int i = random.below(3); i > 0; i--) {
      clients.add(new RegisteredClient(world, calls, commits, network));
    }
    clients.forEach(client -> addActor(client, random.oneOf(3, 8)));
    addActor(network, clients.size() * random.oneOf(1, 2));
    Supplier<Optional<ClientCopies>> anyRegistration =
        () -> clients.isEmpty() ? Optional.empty() : random.pick(clients).registration();
    for (int i = random.below(world.hasSets() ? 4 : 3); i > 0; i--) {
      addActor(new TransactionClient(world, calls, commits, anyRegistration), random.oneOf(2, 5));
    }
    addActor(new ReadingClient(world, calls), random.oneOf(0, 1, 4));
    addActor(new CommitClient(world, commits), random.oneOf(1, 4, 8));
    addActor(new SetClient(world, calls, commits), world.hasSets() ? random.oneOf(2, 6) : 0);
    addActor(operator, random.oneOf(2, 5));
    addActor(new TimeActor(world), random.oneOf(1, 1, 4));
    addHistoryActors(anyRegistration);
  }

  /** Without history, the latest state can still be read as a past one. */
  private void addHistoryActors(Supplier<Optional<ClientCopies>> anyRegistration) {
    addActor(
        new PastClient(world, calls, anyRegistration),
        world.hasHistory() ? random.oneOf(2, 6) : random.below(2));
    addActor(
        new LogClient(world, calls), world.hasHistory() ? random.oneOf(1, 4) : random.below(2));
    if (world.hasHistory()) {
      addActor(new PastClient(world, calls, anyRegistration), random.oneOf(0, 3));
      addActor(new UndoClient(world, calls, commits), random.oneOf(0, 2, 5, 8));
      addActor(eraser, random.oneOf(0, 0, 1, 2));
      addActor(new BackupClient(world, calls), random.oneOf(0, 1));
      addActor(keeper, random.oneOf(1, 3, 6));
    }
  }

  private void addActor(Actor actor, int weight) {
    actors.add(actor);
    interleaver.add(actor, weight);
  }

  private void play() {
    QuietChecks quietChecks = new QuietChecks(world, calls, commits, interleaver, operator, eraser);
    try {
      buildGraph();
      race(random.between(100, 500));
      if (random.oneIn(2)) {
        quietChecks.checkQuietPass(actors);
        race(random.oneOf(0, 50, 200));
      }
      quietChecks.checkEnd(actors);
      // In a long race, later cuts make up for any garbage that the schedule overlooks.
      for (int i = operator.settings().automatic() ? 3 : 0; i > 0; i--) {
        race(random.between(20, 100));
        quietChecks.checkEnd(actors);
      }
    } finally {
      interleaver.rethrowFailure();
    }
  }

  /** Creates a few objects in each of several partitions. Rolled-back stages use up other ids. */
  private void buildGraph() {
    world.service().start(world.settings(), random.seed(), interleaver);
    operator.configure(operator.settings());
    keeper.begin();
    int partitions = random.between(1, 3);
    for (int partition = 1; partition <= partitions; partition++) {
      for (int i = 0; i < 2; i++) {
        RandomChangeSet edits = new RandomChangeSet(world).grow(random.between(2, 4));
        ChangeSet changes = (world.hasSets() && i == 0 ? edits.createSet() : edits).build(null);
        commits.start(ProposedCommit.of(changes, null));
        interleaver.drain();
      }
      // The last partition is left almost full, so that the race continues into a new one.
      long end =
          (long) partition * SimulatedService.PARTITION_SIZE
              - (partition == partitions ? random.below(12) : 0);
      int count = Math.toIntExact(end - world.service().store().position().nextId());
      String filler = world.engine().begin(Transaction.DEFAULT_LEASE).id();
      world.engine().stage(filler, new RandomChangeSet(world).fill(count).build(null));
      world.engine().rollback(filler);
    }
    interleaver.drain();
    stop();
    restart();
  }

  private void race(int moves) {
    interleaver.race(moves);
    int restartOdds = random.oneOf(0, 400, 100);
    while (interleaver.hasMovesLeft()) {
      try {
        interleaver.move();
        if (random.oneIn(restartOdds)) {
          world.count(Situation.RESTART);
          stop();
          restart();
        }
      } catch (PowerCut cut) {
        interleaver.rethrowFailure();
        restart();
      }
    }
    interleaver.stopRacing();
  }

  private void stop() {
    world.trace().add("STOP");
    new Invariants(world).checkPastCollections();
    interleaver.alone(world.service()::stop);
    commits.takeAnswers();
  }

  private void restart() {
    long stoppedMillis = world.now();
    world.clock().advance(Duration.ofSeconds(random.oneOf(0, 1, 30)));
    EngineSettings settings = world.settings().withStepObjects(random.oneOf(1, 2, 3, 8, 16, 32));
    world.trace().add(() -> "START with steps of " + settings.stepObjects());
    interleaver.alone(() -> start(settings));
    world.promises().restarted(stoppedMillis);
    world.history().restarted();
    commits.restarted();
    calls.restarted();
    actors.forEach(Actor::restarted);
    interleaver.observe();
    new Invariants(world).checkReadable();
  }

  /** Opens the engine. A fault may strike during the opening, and must do no harm. */
  private void start(EngineSettings settings) {
    world.faults().writeSucceeded();
    long mark = world.faults().mark();
    try {
      world.service().start(settings, random.seed(), interleaver);
    } catch (StoreException failure) {
      calls.judge(() -> "opening", failure, mark, TracedCalls.NEVER);
      world.faults().without(() -> world.service().start(settings, random.seed(), interleaver));
    }
  }
}
