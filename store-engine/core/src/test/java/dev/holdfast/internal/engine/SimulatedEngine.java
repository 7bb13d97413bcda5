package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * The real engine on simulated storage, time and threads. Background work runs only while a call
 * waits or the test steps it, one object a step.
 */
final class SimulatedEngine implements AfterEachCallback {
  static final String WRITER = "writer";
  static final String COLLECTOR = "collector";
  static final String TIMER = "timer";
  static final String REFS = "refs";
  static final int PARTITION_SIZE = 64;

  /** Held here, since a logger that is collected forgets its level. */
  private static final Logger LOG = Logger.getLogger(Engine.class.getPackageName());

  final SimulatedClock clock = new SimulatedClock();
  SimulatedStorage storage = new SimulatedStorage();
  SimulatedScheduler scheduler;
  Engine engine;

  private final Random random = new Random(1);
  private EngineSettings settings = EngineSettings.defaults(PARTITION_SIZE).withStepObjects(1);

  SimulatedEngine() {
    LOG.setLevel(Level.SEVERE);
    open(storage);
    engine.collector().configure(CollectorSettings::automaticOff);
  }

  /** Runs a scenario on a new store for step 0, 1, ... until it says that it ran out of steps. */
  static int forEachStep(BiPredicate<SimulatedEngine, Integer> scenario) {
    for (int step = 0; ; step++) {
      SimulatedEngine sim = new SimulatedEngine();
      try {
        boolean more = scenario.test(sim, step);
        sim.assertSound();
        if (!more) {
          return step;
        }
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("at step " + step + ": " + e.getMessage(), e);
      }
    }
  }

  void open(SimulatedStorage next) {
    assertThat(storage.violations()).isEmpty();
    storage = next;
    scheduler = new SimulatedScheduler(clock, 1);
    engine = Engine.open(storage, settings, new RuntimeEnvironment(scheduler, clock, random));
  }

  void restart() {
    engine.close();
    crash();
  }

  void restartWith(UnaryOperator<EngineSettings> change) {
    settings = change.apply(settings);
    restart();
  }

  void crash() {
    open(storage.crash());
  }

  /** Creates an object that nothing refers to. */
  long create(Map<String, Value> fields) {
    return commit(change().create("it", "Node", fields)).ids().get("it");
  }

  /** Creates an object that refers to these, and that nothing refers to. */
  long node(long... targets) {
    return create(Changes.refs(targets));
  }

  /** Creates an object that refers to these, under a root. */
  long root(String name, long... targets) {
    long id = node(targets);
    commit(change().root(name, Value.ref(id)));
    return id;
  }

  /** Creates so many objects that nothing refers to. */
  void litter(int count) {
    commit(Changes.nodes("litter", count));
  }

  /** Uses up the ids of the current partition, and leaves no object behind. */
  void nextPartition() {
    String transaction = begin();
    long id = stage(transaction, change().create("first", "Node", Map.of())).get("first");
    stage(transaction, Changes.nodes("rest", PARTITION_SIZE - 1 - (int) (id % PARTITION_SIZE)));
    engine.rollback(transaction);
    scheduler.runUntilIdle();
  }

  /** Creates an object that nothing refers to, as the first of a new partition. */
  long nodeInNextPartition(long... targets) {
    nextPartition();
    return node(targets);
  }

  void cutRoot(String name) {
    commit(change().root(name, Value.NULL));
  }

  String replica() {
    return engine.register(
        new RegistrationSettings("cache", false, RegistrationSettings.DEFAULT_LEASE));
  }

  String durableReplica() {
    return engine.register(
        new RegistrationSettings("laptop", true, RegistrationSettings.DEFAULT_LEASE));
  }

  /** Sends one object to a replica, and returns the stamp. */
  long send(String replica, long id) {
    return engine.fetch(FetchRequest.of(id).withReplica(replica)).stamp().orElseThrow();
  }

  HoldingsReceipt report(String replica, long stamp, long... ids) {
    return engine.report(replica, HoldingsReport.of(stamp, LongStream.of(ids).boxed().toList()));
  }

  CommitResult commit(ChangeSet.Builder changes) {
    return engine.commit(changes.build());
  }

  CommitResult commit(Update update) {
    return commit(change().update(update));
  }

  CommitResult commit(String transaction, ChangeSet.Builder changes) {
    return engine.commit(transaction, changes.build(), null);
  }

  CompletableFuture<CommitResult> start(ChangeSet.Builder changes) {
    return engine.startCommit(changes.build(), null);
  }

  String begin() {
    return engine.begin(Transaction.DEFAULT_LEASE).id();
  }

  Map<String, Long> stage(String transaction, ChangeSet.Builder changes) {
    return engine.stage(transaction, changes.build());
  }

  StoredObject read(long id) {
    return read(null, id);
  }

  StoredObject read(String transaction, long id) {
    return engine.fetch(FetchRequest.of(id).withTransaction(transaction)).objects().get(0);
  }

  Value field(long id, String name) {
    return read(id).fields().get(name);
  }

  /** The ids of an object and all that it reaches, breadth-first. */
  List<Long> closure(long id) {
    return Changes.ids(engine.fetch(FetchRequest.of(id).withDepth(FetchRequest.ALL)));
  }

  CompletableFuture<CollectionReport> startCollection() {
    return engine.collector().collect();
  }

  CollectionReport collect() {
    return await(startCollection());
  }

  CollectionReport collect(CollectionRequest request) {
    return await(engine.collector().collect(request));
  }

  CollectionReport collectPartition(long partition) {
    return collect(CollectionRequest.ofPartition(partition));
  }

  void configure(UnaryOperator<CollectorSettings> change) {
    engine.collector().configure(change);
  }

  CollectorStatus status() {
    return engine.collector().status();
  }

  void passSeconds(long seconds) {
    scheduler.advance(Duration.ofSeconds(seconds));
  }

  long recordsReadBy(Runnable work) {
    long before = storage.recordsRead();
    work.run();
    return storage.recordsRead() - before;
  }

  <T> T await(CompletableFuture<T> future) {
    return new RuntimeEnvironment(scheduler, clock, random).await(future);
  }

  /** Runs at most this many tasks, and returns whether the work is still unfinished. */
  boolean step(int tasks, CompletableFuture<?> work) {
    for (int i = 0; i < tasks && !work.isDone(); i++) {
      assertThat(scheduler.step()).as("a task is due").isTrue();
    }
    return !work.isDone();
  }

  void stepUntil(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      assertThat(scheduler.step()).as("a task is due").isTrue();
    }
  }

  /** Runs client calls while the collector stands still. */
  void withCollectorPaused(Runnable calls) {
    scheduler.hold(COLLECTOR);
    try {
      calls.run();
    } finally {
      scheduler.release(COLLECTOR);
    }
  }

  void assertSound() {
    assertThat(engine.verify().problems()).isEmpty();
    assertThat(storage.violations()).isEmpty();
  }

  /** The roots object and these are all that take space. */
  void assertStoresOnly(long... ids) {
    assertThat(storage.recordIds())
        .containsExactlyInAnyOrderElementsOf(
            LongStream.concat(LongStream.of(0), LongStream.of(ids)).boxed().toList());
    assertThat(engine.info().objects()).isEqualTo(ids.length);
    assertSound();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    assertThat(storage.violations()).isEmpty();
  }
}
