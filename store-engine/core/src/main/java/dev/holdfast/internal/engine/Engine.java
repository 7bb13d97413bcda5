package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.backup.Backups;
import dev.holdfast.internal.engine.backup.Restore;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.NameOwner;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.history.EngineHistory;
import dev.holdfast.internal.engine.history.Eraser;
import dev.holdfast.internal.engine.indexing.IndexUpkeep;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.registration.ChangeFeed;
import dev.holdfast.internal.engine.registration.ClientRegistry;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.engine.transaction.KeyExpiry;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.TypeCount;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.Scheduler;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One store. It joins the writer, transactions and the collector over a storage. Thread-safe. */
public final class Engine implements ObjectStore, NameOwner {

  private final Store store;
  private final Writer writer;
  private final Transactions transactions;
  private final GarbageCollector collector;
  private final ClientRegistry registry;
  private final HoldingsRecorder holdingsRecorder;
  private final ChangeFeed feed;
  private final ClientReads reads;
  private final Backups backups;
  private final EngineParts parts;
  private final Window window;
  private final History history;
  private final AtomicBoolean closed = new AtomicBoolean();

  private Engine(Store store, CollectorTables tables) {
    this.store = store;
    this.writer = new Writer(store);
    Scheduler.Lane timer = store.environment().scheduler().lane("timer");
    this.registry =
        new ClientRegistry(
            store, writer, tables.holdings(), tables.peerReferences().stubs().sent());
    this.holdingsRecorder = new HoldingsRecorder(store, writer, registry, tables);
    this.window = new Window(store, writer, tables.past());
    this.collector =
        new GarbageCollector(
            store, writer, tables, () -> endOverdueLeases().thenCompose(ended -> window.advance()));
    this.feed = new ChangeFeed(store, registry, tables.holdings(), timer);
    this.transactions =
        new Transactions(store, writer, tables, holdingsRecorder, feed, collector::wake);
    this.reads = new ClientReads(store, transactions, holdingsRecorder);
    this.backups = new Backups(store, writer, collector, tables);
    Eraser eraser =
        new Eraser(store, writer, tables.past(), collector, transactions, this::retainers);
    this.history =
        new EngineHistory(store, tables.past(), window, transactions, eraser, this::checkOpen);
    IndexUpkeep indexes = new IndexUpkeep(store, writer);
    this.parts =
        new EngineParts(
            store, writer, tables, collector, registry, holdingsRecorder, indexes, timer);
    if (!parts.scions().holders().isEmpty()) {
      store.cuts().addUnknownRelease(store.position().seq());
    }
    writer.listen(backups);
    writer.listen(collector);
    writer.listen(feed);
    writer.listen(indexes);
    KeyExpiry keys = new KeyExpiry(store, writer, registry, new StepRunner(timer));
    Housekeeping housekeeping =
        new Housekeeping(
            timer,
            List.of(
                this::endOverdueLeases,
                holdingsRecorder::mergeOldSets,
                keys::runIfDue,
                backups::abandonStalled,
                indexes::tick,
                window::advance),
            collector);
    timer.execute(housekeeping::tick);
  }

  /**
   * Opens the store in a storage, or creates a store if the storage is empty. The engine owns the
   * storage from here on, and closes it even if opening fails.
   *
   * @param partitionSize applies only when the store is new
   */
  public static Engine open(PersistenceManager storage, int partitionSize) {
    return open(storage, EngineSettings.defaults(partitionSize), RuntimeEnvironment.system());
  }

  /** As {@link #open(PersistenceManager, int)}, with {@link EngineSettings#embedded}. */
  public static Engine embed(PersistenceManager storage) {
    return open(
        storage,
        EngineSettings.embedded(ServiceInfo.DEFAULT_PARTITION_SIZE),
        RuntimeEnvironment.system());
  }

  public static Engine open(
      PersistenceManager storage, EngineSettings settings, RuntimeEnvironment environment) {
    return open(storage, settings, environment, CollectorTables::new);
  }

  public static Engine open(
      PersistenceManager storage,
      EngineSettings settings,
      RuntimeEnvironment environment,
      Function<Store, CollectorTables> tables) {
    try {
      Store store = new Store(storage, settings, environment);
      return new Engine(store, tables.apply(store));
    } catch (RuntimeException | Error e) {
      try (storage) {
        environment.scheduler().close();
      } catch (RuntimeException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
  }

  /**
   * Fills an empty storage from a backup, in a new epoch, and leaves both open. A file that is not
   * one whole backup is {@link ErrorCode#INVALID}, and leaves no store that can be opened.
   *
   * @return the store's partition size
   */
  public static int restore(InputStream backup, PersistenceManager storage) throws IOException {
    return Restore.run(backup, storage, bytes -> {});
  }

  @Override
  public NameDictionary names() {
    return store.names();
  }

  public EngineParts parts() {
    return parts;
  }

  @Override
  public ServiceInfo info() {
    checkOpen();
    long bytes = store.storage().sizeBytes();
    StoreHeader header = store.header();
    return store.locked(
        () -> {
          long objects = store.readableCount() - 1;
          return new ServiceInfo(
              store.position().seq(),
              header.epoch(),
              objects,
              bytes,
              header.partitionSize(),
              header.origin());
        });
  }

  @Override
  public Terms terms() {
    checkOpen();
    return store.terms();
  }

  @Override
  public Graph fetch(FetchRequest request) {
    admitClient();
    return reads.fetch(request);
  }

  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    admitClient();
    return reads.query(request, isWanted);
  }

  @Override
  public Members members(MembersRequest request) {
    admitClient();
    return reads.members(request);
  }

  @Override
  public SetStatus indexes(long set) {
    checkOpen();
    return reads.indexes(set);
  }

  /** The queries that a transaction's commit must check, for a relay, which commits elsewhere. */
  public List<QueryCheck> queriesOf(String transaction) {
    return transactions.queriesOf(transaction);
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    return store.afterThaw(() -> store.await(startCommit(changes, idempotencyKey)));
  }

  /** As {@link #commit(ChangeSet, String)}, without waiting. */
  public CompletableFuture<CommitResult> startCommit(
      ChangeSet changes, @Nullable String idempotencyKey) {
    admitClient();
    return transactions.commit(changes, idempotencyKey);
  }

  @Override
  public List<CommitResult> commitAll(List<KeyedCommit> series) {
    admitClient();
    return transactions.commitAll(series);
  }

  @Override
  public List<Long> unlinked(UnlinkedQuery query) {
    admitClient();
    return UnlinkedSearch.run(store, parts.scions(), query);
  }

  @Override
  public int leastModel() {
    checkOpen();
    return transactions.demand().least();
  }

  @Override
  public void demandModel(int leastVersion) {
    checkOpen();
    transactions.demand().set(leastVersion);
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return begin(lease, since, "");
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since, String owner) {
    checkOpen();
    return transactions.begin(
        lease, owner, () -> since.isPresent() ? feed.rewrittenSince(since.getAsLong()) : null);
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return begin(lease, state, "");
  }

  @Override
  public Transaction begin(Duration lease, AsOf state, String owner) {
    checkOpen();
    try (View past = window.view(state, View.FETCH)) {
      return transactions.begin(lease, owner, past);
    }
  }

  @Override
  public History history() {
    return history;
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    admitClient();
    return transactions.stage(transaction, changes);
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    return store.afterThaw(() -> store.await(startCommit(transaction, changes, idempotencyKey)));
  }

  /** As {@link #commit(String, ChangeSet, String)}, without waiting for the final batch. */
  public CompletableFuture<CommitResult> startCommit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    admitClient();
    return transactions.commit(transaction, changes, idempotencyKey);
  }

  @Override
  public void rollback(String transaction) {
    checkOpen();
    transactions.rollback(transaction);
  }

  @Override
  public String register(RegistrationSettings settings) {
    return register(settings, "");
  }

  @Override
  public String register(RegistrationSettings settings, String owner) {
    checkOpen();
    return registry.register(settings, owner);
  }

  @Override
  public Optional<String> ownerOf(String id) {
    return transactions.ownerOf(id).or(() -> registry.ownerOf(id));
  }

  @Override
  public List<TypeCount> types() {
    checkOpen();
    return store.withSweepHeld(() -> TypeCensus.of(store));
  }

  @Override
  public void renew(String replica) {
    checkOpen();
    holdingsRecorder.renew(replica);
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    checkOpen();
    store.checkGuard(report.epoch());
    HoldingsReceipt receipt = store.afterThaw(() -> holdingsRecorder.report(replica, report));
    if (!report.acknowledged().isEmpty()) {
      store.await(transactions.acknowledge(replica, report.acknowledged()));
    }
    return receipt;
  }

  @Override
  public void deregister(String replica) {
    checkOpen();
    registry.deregister(replica);
  }

  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    checkOpen();
    return feed.changes(since, replica, wait);
  }

  /** Tells why an object is alive; {@link ErrorCode#NOT_FOUND} if it cannot be read. */
  public Retainers retainers(long id) {
    checkOpen();
    transactions.endOverdue();
    window.now();
    return collector.retainers(id, registry::isLive);
  }

  @Override
  public List<RegistrationInfo> replicas() {
    checkOpen();
    return registry.list();
  }

  @Override
  public List<TransactionInfo> transactions() {
    checkOpen();
    transactions.endOverdue();
    return transactions.list();
  }

  @Override
  public Snapshot snapshot() {
    checkOpen();
    return new EngineSnapshot(store, store.view(View.READER));
  }

  @Override
  public Snapshot snapshot(AsOf state) {
    checkOpen();
    return new EngineSnapshot(store, window.view(state, View.READER));
  }

  @Override
  public Snapshot snapshotOf(String transaction) {
    checkOpen();
    return new EngineSnapshot(store, transactions.view(transaction));
  }

  @Override
  public Verification verify() {
    checkOpen();
    return store.withSweepHeld(() -> new Verifier(store, collector, parts.tables().past()).run());
  }

  @Override
  public void backUp(OutputStream file) throws IOException {
    checkOpen();
    backups.write(file);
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
    Scheduler scheduler = store.environment().scheduler();
    try (PersistenceManager storage = store.storage();
        scheduler) {
      feed.close();
      collector.close();
      store.endWaitsForThaw();
      scheduler.await(writer.close());
      transactions.close();
    }
  }

  private CompletableFuture<Boolean> endOverdueLeases() {
    transactions.endOverdue();
    return registry.endOverdue().thenApply(ended -> false);
  }

  private void admitClient() {
    checkOpen();
    collector.noteClient();
  }

  private void checkOpen() {
    if (closed.get()) {
      throw Store.closedException();
    }
    store.checkSound();
  }
}
