package dev.holdfast.internal.simulator;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.Transaction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;

/** One run from one seed: it plants a graph, races its actors, and audits what is left. */
public final class Simulation implements Scenario {
  /** Held here, since a logger that is collected forgets its level. */
  private static final Logger ENGINE_LOG = Logger.getLogger("dev.holdfast.internal.engine");

  private final long seed;
  private final World world;
  private final Dice dice;
  private final Calls calls;
  private final Commits commits;
  private final Interleaver interleaver;
  private final Operator operator;
  private final List<Actor> actors = new ArrayList<>();

  /** The engine as it is shipped, on a disk in memory. */
  public Simulation(long seed) {
    this(seed, new SimulatedDisk(seed), CollectorTables::new);
  }

  public Simulation(long seed, Disk disk, Function<Store, CollectorTables> tables) {
    this.seed = seed;
    world = World.of(seed, disk, tables);
    dice = world.dice();
    calls = new Calls(world);
    commits = new Commits(world, calls);
    interleaver =
        new Interleaver(
            world, new Observer(world, calls, commits), new CommitWindow(world, commits));
    operator = new Operator(world, calls);
    cast();
  }

  /** Keeps the engines of this JVM from warning of each fault that they are dealt. */
  public static void silenceEngineWarnings() {
    ENGINE_LOG.setLevel(Level.SEVERE);
  }

  /**
   * Call it once.
   *
   * @throws SeedFailure if the engine and the model disagree
   */
  @Override
  public Census run() {
    try {
      play();
      return world.census();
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
  private void cast() {
    ReportNetwork network = new ReportNetwork(world, calls);
    List<ReplicaClient> replicas = new ArrayList<>();
    for (int i = dice.below(3); i > 0; i--) {
      replicas.add(new ReplicaClient(world, calls, commits, network));
    }
    replicas.forEach(replica -> cast(replica, dice.oneOf(3, 8)));
    cast(network, replicas.size() * dice.oneOf(1, 2));
    Supplier<Optional<Replica>> anyReplica =
        () -> replicas.isEmpty() ? Optional.empty() : dice.pick(replicas).replica();
    for (int i = dice.below(3); i > 0; i--) {
      cast(new TransactionClient(world, calls, commits, anyReplica), dice.oneOf(2, 5));
    }
    cast(new ReadingClient(world, calls), dice.oneOf(0, 1, 4));
    cast(new CommitClient(world, commits), dice.oneOf(1, 4, 8));
    cast(operator, dice.oneOf(2, 5));
    cast(new Time(world), dice.oneOf(1, 1, 4));
  }

  private void cast(Actor actor, int weight) {
    actors.add(actor);
    interleaver.add(actor, weight);
  }

  private void play() {
    Audit audit = new Audit(world, calls, commits, interleaver, operator);
    try {
      plant();
      race(dice.between(100, 500));
      if (dice.oneIn(2)) {
        audit.checkQuietPass(actors);
        race(dice.oneOf(0, 50, 200));
      }
      audit.checkEnd(actors);
      // In a long race, later cuts make up for any garbage that the schedule overlooks.
      for (int i = operator.settings().automatic() ? 3 : 0; i > 0; i--) {
        race(dice.between(20, 100));
        audit.checkEnd(actors);
      }
    } finally {
      interleaver.rethrowFailure();
    }
  }

  /** A few objects in each of several partitions; stages that are rolled back use up the ids. */
  private void plant() {
    world.service().start(world.settings(), dice.seed(), interleaver);
    operator.configure(operator.settings());
    int partitions = dice.between(1, 3);
    for (int partition = 1; partition <= partitions; partition++) {
      for (int i = 0; i < 2; i++) {
        commits.start(
            Proposal.of(
                new Edits(world, new Ids(), "n").grow(dice.between(2, 4)).build(null), null));
        interleaver.drain();
      }
      // The last is left almost full, so that the race goes on into a new one.
      long end =
          (long) partition * Service.PARTITION_SIZE
              - (partition == partitions ? dice.below(12) : 0);
      int count = Math.toIntExact(end - world.service().store().position().nextId());
      String filler = world.engine().begin(Transaction.DEFAULT_LEASE).id();
      world.engine().stage(filler, new Edits(world, new Ids(), "n").fill(count).build(null));
      world.engine().rollback(filler);
    }
    interleaver.drain();
    stop();
    restart();
  }

  private void race(int moves) {
    interleaver.race(moves);
    int restartOdds = dice.oneOf(0, 400, 100);
    while (interleaver.hasMovesLeft()) {
      try {
        interleaver.move();
        if (dice.oneIn(restartOdds)) {
          world.census().count(Situation.RESTART);
          stop();
          restart();
        }
      } catch (PowerCut cut) {
        interleaver.rethrowFailure();
        restart();
      }
    }
    interleaver.calm();
  }

  private void stop() {
    world.trace().add("STOP");
    new Invariants(world).checkPastCollections();
    interleaver.alone(world.service()::stop);
    commits.takeAnswers();
  }

  private void restart() {
    long stoppedMillis = world.now();
    world.clock().advance(Duration.ofSeconds(dice.oneOf(0, 1, 30)));
    EngineSettings settings = world.settings().withStepObjects(dice.oneOf(1, 2, 3, 8, 16, 32));
    world.trace().add(() -> "START with steps of " + settings.stepObjects());
    interleaver.alone(() -> start(settings));
    world.promises().restarted(stoppedMillis);
    commits.restarted();
    calls.restarted();
    actors.forEach(Actor::restarted);
    interleaver.observe();
    new Invariants(world).checkPopulation();
  }

  /** Opening may meet faults too, and must then be harmless. */
  private void start(EngineSettings settings) {
    world.faults().writeSucceeded();
    long mark = world.faults().mark();
    try {
      world.service().start(settings, dice.seed(), interleaver);
    } catch (StoreException failure) {
      calls.judge(() -> "opening", failure, mark, Calls.NEVER);
      world.faults().without(() -> world.service().start(settings, dice.seed(), interleaver));
    }
  }
}
