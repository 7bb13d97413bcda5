package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.format.Header;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Surroundings;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.store.ChangeSet;
import dev.holdfast.store.Collector;
import dev.holdfast.store.CommitResult;
import dev.holdfast.store.FetchRequest;
import dev.holdfast.store.Graph;
import dev.holdfast.store.Holder;
import dev.holdfast.store.ObjectStore;
import dev.holdfast.store.ServiceInfo;
import dev.holdfast.store.Snapshot;
import dev.holdfast.store.Transaction;
import dev.holdfast.store.Verification;
import dev.holdfast.store.spi.PersistenceManager;
import dev.holdfast.store.spi.Scheduler;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One store: it joins the writer, transactions and the collector over a storage. Thread-safe. */
public final class Engine implements ObjectStore {
  private static final Holder FETCH = new Holder(Holder.Kind.SNAPSHOT, "fetch");
  private static final Holder READER = new Holder(Holder.Kind.SNAPSHOT, "reader");

  private final Store store;
  private final Writer writer;
  private final Transactions transactions;
  private final GarbageCollector collector;
  private final AtomicBoolean closed = new AtomicBoolean();

  private Engine(Store store, CollectorTables tables) {
    this.store = store;
    this.writer = new Writer(store);
    this.collector = new GarbageCollector(store, writer, tables, this::endOverdueLeases);
    this.transactions = new Transactions(store, writer, tables.cot(), collector::wake);
    writer.listen(collector);
    new Housekeeping(store, writer, this::endOverdueLeases, collector).start();
  }

  /**
   * Opens the store in a storage, or creates one if it is empty. The engine owns the storage from
   * here on, and closes it even if opening fails.
   *
   * @param partitionSize counts only when the store is new
   */
  public static Engine open(PersistenceManager storage, int partitionSize) {
    return open(storage, EngineSettings.defaults(partitionSize), Surroundings.system());
  }

  public static Engine open(
      PersistenceManager storage, EngineSettings settings, Surroundings surroundings) {
    return open(storage, settings, surroundings, new CollectorTables());
  }

  public static Engine open(
      PersistenceManager storage,
      EngineSettings settings,
      Surroundings surroundings,
      CollectorTables tables) {
    try {
      return new Engine(new Store(storage, settings, surroundings), tables);
    } catch (RuntimeException | Error e) {
      try (storage) {
        surroundings.scheduler().close();
      } catch (RuntimeException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
  }

  @Override
  public ServiceInfo info() {
    checkOpen();
    long bytes = store.storage().sizeBytes();
    Header header = store.header();
    synchronized (store) {
      long objects = store.population().readable().size() - 1;
      return new ServiceInfo(
          store.position().seq(), header.epoch(), objects, bytes, header.partitionSize());
    }
  }

  @Override
  public Graph fetch(FetchRequest request) {
    checkOpen();
    store.header().checkEpoch(request.epoch());
    String transaction = request.transaction();
    try (View view = transaction == null ? store.view(FETCH) : transactions.view(transaction)) {
      Fetch fetch = new Fetch(store, view, request);
      Graph graph = fetch.run();
      if (transaction != null) {
        transactions.hold(transaction, fetch.sent());
      }
      return graph;
    }
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    return store.surroundings().await(startCommit(changes, idempotencyKey));
  }

  /** As {@link #commit(ChangeSet, String)}, without waiting. */
  public CompletableFuture<CommitResult> startCommit(
      ChangeSet changes, @Nullable String idempotencyKey) {
    checkOpen();
    return transactions.commit(changes, idempotencyKey);
  }

  @Override
  public Transaction begin(Duration lease) {
    checkOpen();
    return transactions.begin(lease);
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    checkOpen();
    return transactions.stage(transaction, changes);
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    return store.surroundings().await(startCommit(transaction, changes, idempotencyKey));
  }

  /** As {@link #commit(String, ChangeSet, String)}, without waiting for the final batch. */
  public CompletableFuture<CommitResult> startCommit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    checkOpen();
    return transactions.commit(transaction, changes, idempotencyKey);
  }

  @Override
  public void rollback(String transaction) {
    checkOpen();
    transactions.rollback(transaction);
  }

  @Override
  public Snapshot snapshot() {
    checkOpen();
    return new EngineSnapshot(store, store.view(READER));
  }

  @Override
  public Verification verify() {
    checkOpen();
    return collector.sweeper().whileHeld(() -> new Verifier(store).run());
  }

  @Override
  public Collector collector() {
    return collector;
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    Scheduler scheduler = store.surroundings().scheduler();
    try (PersistenceManager storage = store.storage();
        scheduler) {
      collector.close();
      scheduler.await(writer.close());
      transactions.close();
    }
  }

  private void endOverdueLeases() {
    transactions.endOverdue();
  }

  private void checkOpen() {
    if (closed.get()) {
      throw Store.closedException();
    }
    store.checkSound();
  }
}
