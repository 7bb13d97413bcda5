package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Subscription;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.FrontierTypes;
import dev.holdfast.internal.client.cache.SharedCache;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.prefetch.ReadAhead;
import dev.holdfast.internal.client.registration.ChangeListeners;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.client.registration.SeenTerms;
import dev.holdfast.internal.client.swap.SwapSpace;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.NameOwner;
import dev.holdfast.internal.engine.format.NumberedObjects;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One store's connection to its service, and the state that its workspaces share. Thread-safe. */
public final class Session implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Session.class.getName());
  private static final WeakReference<Drafts> NO_DRAFTS = new WeakReference<>(null);

  private final ObjectService service;
  private final Options options;
  private final SeenTerms seenTerms;
  private final IdNumbering numbering;
  private final PolicySteering steering;
  private final SwapSpace swapSpace;
  private final SharedCache cache;
  private final FrontierTypes types;
  private final ClientRegistration registration;
  private final ChangeListeners listeners;
  private final Peers peers;
  private final MigrationMarks marks;
  private final ToldClashes toldClashes = new ToldClashes();
  private final IndexUpdates indexes = new IndexUpdates(this);
  private final NameDictionary names;
  private final List<Lock> insertionLocks =
      Stream.<Lock>generate(() -> new ReentrantLock(true)).limit(61).toList();
  private final AtomicReference<WeakReference<Drafts>> spareDrafts =
      new AtomicReference<>(NO_DRAFTS);
  private final ReadAhead readAhead = new ReadAhead();
  private final Set<String> openTransactions = ConcurrentHashMap.newKeySet();

  /** Whether a field of an abstract type has needed the type of an object that was not fetched. */
  private volatile boolean needsTypes;

  private volatile boolean closed;

  /** Opens a session that follows no reference into a peer. */
  public Session(ObjectService service, Options options, Duration lease, IdNumbering numbering) {
    this(service, options, lease, numbering, PeerAccess.NONE);
  }

  /**
   * Opens a session, which closes the service when it is closed.
   *
   * @param lease how long the service keeps this program's objects without a report
   */
  public Session(
      ObjectService service,
      Options options,
      Duration lease,
      IdNumbering numbering,
      PeerAccess peerAccess) {
    this.numbering = numbering;
    this.needsTypes = numbering.isReplica();
    this.service = service;
    this.names = service instanceof NameOwner owner ? owner.names() : NameDictionary.empty();
    this.options = options;
    this.marks = new MigrationMarks(options.migrations(), numbering);
    this.seenTerms = new SeenTerms(service);
    this.steering = new PolicySteering(this, options.policy());
    this.swapSpace = new SwapSpace(options.swapStore(), steering.engine()::announce);
    this.cache = new SharedCache(cacheBytes(), seenTerms.seen(), swapSpace);
    this.types = new FrontierTypes(cacheBytes() / 4);
    this.registration =
        new ClientRegistration(
            service, seenTerms, new RegistrationSettings(options.name(), false, lease), cache);
    this.listeners = new ChangeListeners(service, registration);
    this.peers = new Peers(this, peerAccess);
    registration.add(readAhead);
    registration.retire(readAhead);
  }

  public Options options() {
    return options;
  }

  /** The dictionary to encode with. It is the engine's own, if the engine is in this process. */
  public NameDictionary names() {
    return names;
  }

  public IdNumbering numbering() {
    return numbering;
  }

  public PolicySteering steering() {
    return steering;
  }

  public SwapSpace swapSpace() {
    return swapSpace;
  }

  public Peers peers() {
    return peers;
  }

  public MigrationMarks marks() {
    return marks;
  }

  public IndexUpdates indexes() {
    return indexes;
  }

  public ToldClashes toldClashes() {
    return toldClashes;
  }

  public ClientRegistration registration() {
    return registration;
  }

  /** What history keeps about a commit of this program. A server knows the author itself. */
  public Provenance provenance(@Nullable String note) {
    String author = service instanceof NameOwner ? options.name() : "";
    return ClientFailures.translating(() -> new Provenance(author, note, null));
  }

  /** Tells a listener of changes after a commit to the objects that this program holds. */
  public Subscription listen(long afterSeq, Consumer<Changes> listener) {
    checkOpen();
    return listeners.add(afterSeq, listener);
  }

  /** Whether the cache has a later version of an object. */
  public boolean knowsLater(long id, long version) {
    PackedObject latest = cache.get(id, Long.MAX_VALUE);
    return latest != null && latest.version() > version;
  }

  /** The lock by which threads commit insertions into one collection in turn, rather than race. */
  public Lock turnAt(long rootId) {
    return insertionLocks.get(Math.floorMod(rootId, insertionLocks.size()));
  }

  /** Caches the record that a commit gave an object. */
  public void remember(PackedObject record) {
    cache.offer(List.of(record), record.version());
  }

  public void forget(long id) {
    cache.remove(id);
  }

  /** Fetches the latest fields of objects that this program holds, past the cache and snapshots. */
  public List<Map<String, Value>> fetchAside(List<Long> ids) {
    if (!ids.isEmpty() && PeerIds.isInPeer(ids.get(0))) {
      return peers.fetchAside(ids);
    }
    while (true) {
      String guard = seenTerms.guard();
      try {
        Graph graph = patiently(() -> service.fetch(FetchRequest.of(ids).withEpoch(guard)));
        return graph.objects().stream().map(StoredObject::fields).toList();
      } catch (StoreException e) {
        if (e.code() != ErrorCode.EXPIRED
            || (!patiently(seenTerms::follow) && guard.equals(seenTerms.guard()))) {
          throw e;
        }
      }
    }
  }

  /** Asks the service for an object's type, for a message. Returns null if that fails. */
  public @Nullable String typeOf(long id) {
    try {
      return service.fetch(FetchRequest.of(id)).objects().get(0).type();
    } catch (StoreException e) {
      return null;
    }
  }

  public void checkOpen() {
    if (closed) {
      throw new HoldfastException("the store is closed, so nothing more can be read or written");
    }
  }

  @Override
  public void close() {
    closed = true;
    try (service;
        swapSpace) {
      steering.close();
      listeners.close();
      readAhead.close();
      openTransactions.forEach(this::rollback);
      registration.close();
      cache.clear();
      peers.close();
    }
  }

  ObjectService service() {
    return service;
  }

  /** Returns empty drafts, in an earlier commit's buffer unless the JVM has collected that. */
  Drafts newDrafts() {
    Drafts spare = spareDrafts.getAndSet(NO_DRAFTS).get();
    return spare != null ? spare : NumberedObjects.newDrafts(names);
  }

  /** Keeps an answered request's drafts for reuse. Only an engine is sure not to retain them. */
  void recycle(Drafts drafts) {
    if (service instanceof NameOwner) {
      drafts.clear();
      spareDrafts.set(new WeakReference<>(drafts));
    }
  }

  String epoch() {
    return seenTerms.epoch();
  }

  SeenTerms seenTerms() {
    return seenTerms;
  }

  /** Returns an object's type if a fetch mentioned it, and makes later fetches ask for types. */
  @Nullable String mentionedType(long id) {
    needsTypes = true;
    return types.of(id);
  }

  ReadAhead readAhead() {
    return readAhead;
  }

  SharedCache cache() {
    return cache;
  }

  /** Half of the memory budget. The other half is for the instances in workspaces. */
  long cacheBytes() {
    return options.memoryBytes() / 2;
  }

  /** About how many objects cost as much to fetch as one more call does. */
  int roundTripObjects() {
    return service instanceof ObjectStore ? 32 : 256;
  }

  Transaction begin() {
    Transaction transaction = begin(lease -> service.begin(lease, OptionalLong.of(cache.seq())));
    cache.advance(transaction);
    return transaction;
  }

  /** Opens a transaction on any state, and makes sure that the service is still the same. */
  Transaction begin(Function<Duration, Transaction> opener) {
    Duration lease = Collections.min(List.of(options.lease(), Limits.TRANSACTION_LEASE));
    Transaction transaction = patiently(() -> opener.apply(lease));
    try {
      patiently(
          () -> {
            seenTerms.check(transaction);
            return true;
          });
    } catch (RuntimeException e) {
      rollback(transaction.id());
      throw e;
    }
    openTransactions.add(transaction.id());
    return transaction;
  }

  void ended(String transaction) {
    openTransactions.remove(transaction);
  }

  /** Rolls a transaction back. If that fails, the transaction ends with its lease. */
  void rollback(String transaction) {
    ended(transaction);
    try {
      service.rollback(transaction);
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "a transaction is left to its lease", e);
    }
  }

  /** Fetches under the registration. Take in the answer before unlocking the workspace. */
  Graph fetch(FetchRequest request) {
    return registered(request, service::fetch, Function.identity());
  }

  /** Like {@link #fetch}, for a query that the client checks itself. */
  QueryResult query(Search search, FetchRequest request) {
    return registered(request, searching(search), QueryResult::graph);
  }

  Function<FetchRequest, QueryResult> searching(Search search) {
    // A search ends with the store, and like a fetch it does not mind an interrupt.
    return fetch -> service.query(new QueryRequest(search, fetch, false), () -> !closed);
  }

  private <T> T registered(
      FetchRequest request, Function<FetchRequest, T> call, Function<T, Graph> graphOf) {
    T answer = send(request, registration.current(), call, graphOf);
    Graph graph = graphOf.apply(answer);
    seenTerms.saw(graph.seq());
    noteRead(graph.seq());
    steering.fetched(graph);
    return answer;
  }

  /** Sends a request for any state. The registration, if there is one, holds the objects. */
  <T> T send(
      FetchRequest request,
      ClientRegistration.@Nullable Registration holder,
      Function<FetchRequest, T> call,
      Function<T, Graph> graphOf) {
    Set<FetchRequest.Omission> omit = new HashSet<>(request.omit());
    boolean withTypes = needsTypes;
    if (!withTypes) {
      omit.add(FetchRequest.Omission.TYPES);
    }
    String replica = holder == null ? null : holder.id();
    T answer = call.apply(request.withOmit(omit).withReplica(replica).withEpoch(seenTerms.guard()));
    Graph graph = graphOf.apply(answer);
    if (holder != null) {
      holder.note(graph.stamp());
    }
    if (withTypes) {
      types.add(graph.frontier());
    }
    return answer;
  }

  /** Fetches into the cache on another thread. Returns null once the session is closed. */
  @Nullable CompletableFuture<FetchedRecords> fetchAhead(
      FetchRequest request, FetchedRecords.Use use) {
    return readAhead.start(
        () -> {
          Graph graph = fetch(request);
          FetchedRecords fetched = FetchedRecords.of(graph, use);
          cache.offer(fetched.records(), graph.seq());
          return fetched;
        });
  }

  /** Notes a read from a snapshot, so that listeners hear of the changes after that snapshot. */
  void noteRead(long seq) {
    listeners.askAgainFrom(seq);
  }

  /** Makes a repeatable call, and retries it while the service is away, up to the patience. */
  <T> T patiently(Supplier<T> call) {
    Backoff backoff = Backoff.forOutage();
    while (true) {
      checkOpen();
      try {
        return call.get();
      } catch (StoreException e) {
        if (!ClientFailures.mayPass(e) || backoff.isOver(options.patience())) {
          throw e;
        }
      }
      backoff.pause();
    }
  }

  boolean isClosed() {
    return closed;
  }
}
