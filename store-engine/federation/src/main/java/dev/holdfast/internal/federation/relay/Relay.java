package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.store.ForwardingService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.TypeCount;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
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
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A service that serves reads from a mirror of its upstream, even while the upstream is down, and
 * passes commits on. The relay manages its clients' transactions and holdings itself, and holds its
 * whole mirror at the upstream. Thread-safe.
 */
public final class Relay extends ForwardingService implements ObjectStore {
  private static final System.Logger LOG = System.getLogger(Relay.class.getName());
  private static final Duration REPORT_INTERVAL = Duration.ofMinutes(1);

  private final Engine engine;
  private final EngineParts parts;
  private final UpstreamRegistration upstream;
  private final WriteThrough writes;
  private final Handover handover;
  private final String name;

  private final ServingGate gate;
  private final PastTransactions past;
  private final History history;

  private volatile Instant reported = Instant.MIN;

  /** Takes ownership of the engine, and does not call the upstream. */
  public Relay(Engine engine, Network network, String name) {
    super(engine);
    this.engine = engine;
    this.parts = engine.parts();
    this.upstream = new UpstreamRegistration(parts, network, name);
    this.writes = new WriteThrough(engine, upstream);
    this.handover = new Handover(parts, upstream);
    this.name = name;
    this.gate = new ServingGate(upstream, writes);
    this.past = new PastTransactions(engine, gate);
    this.history = new RelayedHistory(gate, writes::catchUpIfPossible);
  }

  /** Initializes an empty storage for a relay, with the epoch of its upstream. */
  public static void seed(
      PersistenceManager storage, String url, String token, String epoch, int partitionSize) {
    Store.create(storage, new StoreHeader(epoch, partitionSize, null));
    UpstreamRegistration.seed(storage, url, token);
  }

  public static boolean isIn(Engine engine) {
    return UpstreamRegistration.isIn(engine.parts().store());
  }

  /** Is present once the owner has the relay's children. */
  public Optional<Departure> departure() {
    return Optional.ofNullable(upstream.departure());
  }

  /** Whether the relay has left and holds nothing any more, so that it may be deleted. */
  public boolean isDone() {
    return upstream.hasLeft() && upstream.formers().isEmpty();
  }

  public String upstreamUrl() {
    return upstream.url();
  }

  /** Returns why the relay does not follow the owner, or null. It may name further upstreams. */
  public @Nullable String problem() {
    String problem = upstream.health().problem();
    Departure left = upstream.departure();
    return left == null
        ? problem
        : left.refusal(name).getMessage()
            + ". It is deleted once its upstream has released its holdings"
            + (problem == null ? "" : ": " + problem);
  }

  /** As {@link #problem}, with no URL but the upstream's. */
  public @Nullable String problemForReaders() {
    String problem = problem();
    return problem == null ? null : UpstreamHealth.withoutOtherUrls(problem, upstream.url());
  }

  @Override
  public ServiceInfo info() {
    return engine.info().ofRelay(problemForReaders());
  }

  /** Follows the upstream. Call this method about once a second. */
  public void doUpkeep() {
    if (upstream.hasLeft()) {
      releaseAll();
      return;
    }
    Instant now = parts.store().now();
    Instant last = reported;
    // After a failure the next round reports, since the upstream may have restarted.
    reported = Instant.MIN;
    upstream
        .health()
        .judge(
            () -> {
              ServiceInfo info = upstream.info();
              // Catch up first, since a report holds up commits while it waits or pulls.
              if (info.seq() != engine.info().seq()) {
                catchUp();
              }
              boolean isDue = !upstream.isConfirmed() || now.isAfter(last.plus(REPORT_INTERVAL));
              if (isDue) {
                report();
                writes.tidy();
              }
              reported = isDue ? now : last;
              return info;
            });
    gate.serveWith(handover::recall);
  }

  /** Ends the registrations from before a reconnection. An old address may keep this waiting. */
  public void endFormerRegistrations() {
    if (!upstream.hasLeft()) {
      upstream.formers().endEverywhere();
    }
  }

  /** Makes the first copy. If that fails, tries to deregister from the upstream. */
  public void fill() {
    try {
      upstream
          .health()
          .judge(
              () -> {
                catchUp();
                return upstream.info();
              });
    } catch (StoreException e) {
      try {
        upstream.deregister();
      } catch (StoreException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
  }

  public void catchUp() {
    writes.pull(new IdSet());
  }

  /** Releases at the upstream the objects that the relay has collected. */
  public void report() {
    gate.serveWith(writes::report);
  }

  /** Takes another address or token. What then fails is tried again, and shows as a problem. */
  public void reconnect(String url, String token) {
    writes.exclusively(() -> upstream.reconnect(url, token));
    try {
      doUpkeep();
      upstream.formers().endAtUpstream();
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "the relay follows its new upstream later", e);
    }
  }

  /** Forwards a message that only the owner can answer. */
  public byte[] passOn(Message message) {
    return gate.serve(() -> upstream.send(message));
  }

  /**
   * Ends a child's registration here, and wherever a relay above may have handed it. It reports
   * first, since that registration may be all that holds above what the child now holds here.
   */
  public byte[] release(ReleaseRequest request) {
    return gate.serve(
        () -> {
          try {
            writes.report();
            return new ReleaseRequest.Answer(request.applyTo(parts), passOn(request)).encode();
          } catch (StoreException e) {
            // The child gives up after any other failure, and this one is not about its request.
            throw new StoreException(
                ErrorCode.UNAVAILABLE, "this relay's upstream failed: " + e.getMessage(), e);
          }
        });
  }

  /** Returns whether the owner knows all that this relay has reported. */
  private boolean passOn(ReleaseRequest request) {
    try {
      return ReleaseRequest.Answer.decode(upstream.send(request.toMessage(upstream.epoch())))
          .ownerKnowsAll();
    } catch (StoreException e) {
      if (!ReleaseRequest.isUnknownTo(e)) {
        throw e;
      }
      return upstream.info().mirror() == null;
    }
  }

  /**
   * Hands the relay's children to the owner, and releases its holdings. If this throws, the relay
   * works on. Otherwise it has left, but may need more upkeep until it {@linkplain #isDone is
   * done}.
   */
  public void leave() {
    if (!upstream.hasLeft()) {
      // This finds an upstream that is away before any client has to wait for it.
      report();
      gate.closedFor(
          () -> {
            if (!upstream.hasLeft()) {
              writes.exclusively(() -> upstream.markLeft(handover.attempt()));
            }
          });
    }
    try {
      releaseAll();
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "the relay releases its holdings later", e);
    }
  }

  /**
   * The relay cannot serve again from here on, since a request to release may arrive at any time.
   */
  private void releaseAll() {
    try {
      upstream.formers().declareSpare();
      upstream.formers().endEverywhere();
    } catch (StoreException e) {
      upstream.health().fail(e);
      throw e;
    }
  }

  @Override
  protected <T> T forward(
      @Nullable String transaction, @Nullable String replica, Supplier<T> call) {
    return gate.promise(call);
  }

  @Override
  public Graph fetch(FetchRequest request) {
    return past.has(request.transaction())
        ? past.fetch(request)
        : gate.read(request, request.ids(), () -> engine.fetch(request));
  }

  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    return past.has(request.fetch().transaction())
        ? past.query(request, isWanted)
        : gate.read(
            request.fetch(), List.of(request.search().id()), () -> engine.query(request, isWanted));
  }

  @Override
  public Members members(MembersRequest request) {
    return past.has(request.transaction()) ? past.members(request) : super.members(request);
  }

  @Override
  public History history() {
    return history;
  }

  /** Asks the upstream, since the mirror's own indexes check no keys. */
  @Override
  public SetStatus indexes(long set) {
    return gate.call(service -> service.indexes(set));
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    return gate.serve(() -> writes.commit(null, changes, idempotencyKey));
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    past.checkWritable(transaction, changes);
    CommitResult result = gate.serve(() -> writes.commit(transaction, changes, idempotencyKey));
    past.end(transaction);
    return result;
  }

  @Override
  public List<CommitResult> commitAll(List<KeyedCommit> series) {
    return gate.serve(() -> writes.commitAll(series));
  }

  /** Asks the upstream, since a mirror lags and knows nothing of the peers. */
  @Override
  public List<Long> unlinked(UnlinkedQuery query) {
    return gate.call(service -> service.unlinked(query));
  }

  @Override
  public int leastModel() {
    return gate.call(ObjectService::leastModel);
  }

  @Override
  public void demandModel(int leastVersion) {
    throw StoreException.invalid(
        "a relay demands what its upstream does; set the version at the service that owns the objects");
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since, String owner) {
    return gate.promise(() -> engine.begin(lease, since, owner));
  }

  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    past.checkWritable(transaction, changes);
    return gate.serve(() -> writes.stage(transaction, changes));
  }

  @Override
  public void rollback(String transaction) {
    writes.rollback(transaction);
    past.end(transaction);
  }

  @Override
  public String register(RegistrationSettings settings, String owner) {
    return gate.serve(() -> engine.register(settings, owner));
  }

  @Override
  public void renew(String replica) {
    gate.serveWith(() -> engine.renew(replica));
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    return gate.promise(
        () -> {
          upstream.acknowledge(report.acknowledged());
          HoldingsReceipt receipt = engine.report(replica, report);
          // The upstream may have objects that the mirror lacks, as for a child that moved here.
          IdSet absent =
              IdSet.of(
                  receipt.gone().stream()
                      .mapToLong(Long::longValue)
                      .filter(id -> id > 0 && id < IdSet.ID_LIMIT)
                      .toArray());
          if (absent.isEmpty()) {
            return receipt;
          }
          writes.pullWhatExists(absent, replica);
          return engine.report(replica, report);
        });
  }

  @Override
  public void deregister(String replica) {
    gate.serveWith(() -> engine.deregister(replica));
  }

  @Override
  public Snapshot snapshot(AsOf state) {
    return past.snapshot(state);
  }

  @Override
  public Snapshot snapshotOf(String transaction) {
    return past.has(transaction)
        ? past.snapshotOf(transaction)
        : gate.promise(() -> engine.snapshotOf(transaction));
  }

  @Override
  public Transaction begin(Duration lease, AsOf state, String owner) {
    return past.begin(lease, state, owner);
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return begin(lease, state, "");
  }

  @Override
  public Snapshot snapshot() {
    return gate.serve(engine::snapshot);
  }

  /** Stops pulls meanwhile, since a pull fills ids that a store otherwise never uses again. */
  @Override
  public Verification verify() {
    List<Verification> found = new ArrayList<>();
    writes.exclusively(() -> found.add(engine.verify()));
    return found.get(0);
  }

  @Override
  public void backUp(OutputStream file) {
    throw StoreException.invalid(
        "a relay has only a copy; back up the service that owns the objects");
  }

  @Override
  public Collector collector() {
    return engine.collector();
  }

  @Override
  public List<TypeCount> types() {
    return engine.types();
  }

  @Override
  public Optional<String> ownerOf(String id) {
    return engine.ownerOf(id);
  }

  @Override
  public List<RegistrationInfo> replicas() {
    return engine.replicas();
  }

  @Override
  public List<TransactionInfo> transactions() {
    return engine.transactions();
  }

  @Override
  public void close() {
    try (upstream) {
      engine.close();
    }
  }
}
