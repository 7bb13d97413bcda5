package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.CircuitBreaker;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A relay's durable registration with its upstream, which holds every object of the mirror.
 * Thread-safe, but calls that get a stamp must not overlap with {@link #report}.
 */
final class UpstreamRegistration implements AutoCloseable {
  /** An id that no registration has. A commit under it is refused, unless it is a repeat. */
  static final String NOBODY = "0".repeat(32);

  private static final String KEY = "relay/upstream";
  private static final String TERMS_KEY = "relay/terms";
  private static final String DEPARTURE_KEY = "relay/left";

  private final EngineParts parts;
  private final Network network;
  private final String name;
  private final AtomicLong stamp = new AtomicLong();
  private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
  private final CircuitBreaker breaker = new CircuitBreaker();

  /** A random sender for a greeting. If that greeting comes back, the address is a loop. */
  private final String loopMarker;

  private final UpstreamHealth health;
  private final ReportMarks marks;
  private final FormerRegistrations formers;
  private volatile StoredUpstream state;
  private volatile ObjectService service;
  private volatile boolean confirmed;
  private volatile boolean upstreamHasSets;
  private volatile IdSet gone = new IdSet();
  private volatile @Nullable Departure departure;

  UpstreamRegistration(EngineParts parts, Network network, String name) {
    this.parts = parts;
    this.network = network;
    this.name = name;
    loopMarker = parts.store().environment().newId();
    ByteSource in = parts.store().entries().require(KEY);
    state =
        new StoredUpstream(
            in.nextText(), in.nextText(), in.nextText(), in.nextFlag(), in.nextFlag());
    parts.store().mirrorTerms(StoredTerms.read(parts.store().entries().find(TERMS_KEY)));
    ByteSource left = parts.store().entries().find(DEPARTURE_KEY);
    departure =
        left == null ? null : new Departure(left.nextText(), left.nextText(), left.nextFlag());
    health = new UpstreamHealth(parts.store());
    marks = new ReportMarks(parts);
    formers = new FormerRegistrations(parts, network, this, marks);
    service = network.connect(state.url(), state.token());
  }

  static void seed(PersistenceManager storage, String url, String token) {
    storage.write(
        new WriteBatch()
            .putEntry(
                KEY, Entries.seal(KEY, new StoredUpstream(url, token, "", false, false).encode())));
  }

  static boolean isIn(Store store) {
    return store.entries().find(KEY) != null;
  }

  String url() {
    return state.url();
  }

  StoredUpstream state() {
    return state;
  }

  String replica() {
    return state.replica();
  }

  String epoch() {
    return parts.store().header().epoch();
  }

  /** The value for the {@code epoch} of a commit, which also names the last known term. */
  String requestEpoch() {
    return parts.store().terms().guard(epoch());
  }

  @Nullable Departure departure() {
    return departure;
  }

  boolean hasLeft() {
    return departure != null;
  }

  void checkNotLeft() {
    Departure left = departure;
    if (left != null) {
      throw left.refusal(name);
    }
  }

  /** Whether the upstream may have released the mirror at this relay's own request. */
  boolean isInDoubt() {
    return state.leaving() && !hasLeft();
  }

  boolean uses(String id) {
    return !hasLeft() && id.equals(replica());
  }

  boolean isConfirmed() {
    return confirmed;
  }

  UpstreamHealth health() {
    return health;
  }

  FormerRegistrations formers() {
    return formers;
  }

  /** The mirrored objects that the upstream collected while the relay had no lease there. */
  IdSet gone() {
    return gone;
  }

  /** A refusal that concerns the upstream itself must not pass for one by this relay. */
  <T> T call(Function<ObjectService, T> call) {
    try {
      return callUnregistered(call);
    } catch (StoreException e) {
      confirmed &= e.code() != ErrorCode.EXPIRED;
      throw e;
    }
  }

  /**
   * As {@link #call}, for a call that does not name the registration, which an expiry leaves alone.
   */
  <T> T callUnregistered(Function<ObjectService, T> call) {
    try {
      return breaker.call(() -> health.awaiting(() -> call.apply(service)));
    } catch (StoreException e) {
      FormerTokenException.throwIfMeant(e);
      String why = UpstreamHealth.whyUnusable(e, url());
      if (why == null) {
        throw e;
      }
      StoreException unusable = new StoreException(ErrorCode.UNAVAILABLE, why, e);
      health.fail(unusable);
      throw unusable;
    }
  }

  /** Asks the upstream for its state, and refuses one that is another service by now. */
  ServiceInfo info() {
    ServiceInfo info = call(ObjectService::info);
    if (!info.epoch().equals(epoch())) {
      throw parted();
    }
    return info;
  }

  /** Fetches objects that the relay holds from then on. */
  Graph fetch(FetchRequest request) {
    // An upstream of the first release would refuse the word about members.
    if (!upstreamHasSets) {
      try {
        return fetch(request, Set.of(FetchRequest.Omission.TYPES));
      } catch (StoreException e) {
        e.rethrowUnless(ErrorCode.OUTDATED);
        upstreamHasSets = true;
      }
    }
    return fetch(request, Set.of(FetchRequest.Omission.TYPES, FetchRequest.Omission.MEMBERS));
  }

  private Graph fetch(FetchRequest request, Set<FetchRequest.Omission> omit) {
    Graph graph = call(service -> service.fetch(request.withReplica(replica()).withOmit(omit)));
    note(graph.stamp());
    return graph;
  }

  Changes changesSoFar(long since) {
    return call(service -> parts.store().await(service.changes(since, replica(), Duration.ZERO)));
  }

  /** Whether a fetch has found that the upstream has indexed sets. */
  boolean hasSets() {
    return upstreamHasSets;
  }

  void checkReachable() {
    breaker.check();
  }

  byte[] send(Message message) {
    if (message.from().equals(loopMarker)) {
      throw new CommitConflictException(
          "that address leads back to this relay; give one nearer to the owner", List.of());
    }
    return call(
        unused ->
            network.call(state.url(), state.token(), message.encode(), message.topic().patience()));
  }

  void note(OptionalLong given) {
    given.ifPresent(value -> stamp.accumulateAndGet(value, Math::max));
  }

  /** Notes idempotency keys that the upstream need not keep beyond their usual time. */
  void acknowledge(Collection<String> keys) {
    acknowledged.addAll(keys);
  }

  /** Returns the given objects that the upstream lacks, and holds the others from now on. */
  IdSet missingOf(IdSet ids) {
    IdSet missing = new IdSet();
    for (IdSet left = ids.copy(); !left.isEmpty(); ) {
      List<Long> some = LongList.boxed(left.take(Limits.FETCH_OBJECTS));
      if (!holds(some)) {
        some.stream().filter(id -> !holds(List.of(id))).forEach(missing::add);
      }
    }
    return missing;
  }

  /**
   * Registers if necessary, and releases all objects that the relay and its children lack.
   *
   * @param catchUp brings the mirror up to date
   */
  void report(Runnable catchUp) {
    checkNotLeft();
    follow();
    if ((isInDoubt() && state.holding()) || !renew()) {
      confirmed = false;
      stamp.set(0);
      String replica = call(upstream -> upstream.register(RegistrationSettings.ofRelay(name)));
      replace(old -> new StoredUpstream(old.url(), old.token(), replica, false, old.leaving()));
      renew();
    }
    boolean hasMoved = !formers.areAllSpare();
    if (hasMoved) {
      // A new upstream may know the id from a failed leave of the old one, with older holdings.
      holdAgain();
    }
    sendHoldings(catchUp);
    if (hasMoved) {
      new MirroredStubs(parts.store(), this).hold();
      renew();
      sendHoldings(catchUp);
      formers.declareSpare();
    }
    confirmed = true;
  }

  private void sendHoldings(Runnable catchUp) {
    long asOf = stamp.get();
    // The upstream lists only changes to objects that it knows the relay to hold.
    if (state.holding()) {
      catchUp.run();
    }
    List<String> keys = List.copyOf(acknowledged);
    ByteSink report = ChildRelayReports.reportOf(parts, replica(), asOf, keys);
    gone =
        IdSet.readFrom(
            new ByteSource(
                send(new Message(MessageTopic.HOLDINGS, epoch(), epoch(), report.toArray()))));
    keys.forEach(acknowledged::remove);
    if (!state.holding()) {
      parts.run(
          batch -> {
            if (state.leaving()) {
              Handover.noteUnnamed(batch);
            }
            save(
                new StoredUpstream(state.url(), state.token(), state.replica(), true, false),
                batch);
          });
    }
  }

  /** Refuses a snapshot of an upstream that lacks commits which this relay has. */
  void check(Transaction snapshot) {
    String known = parts.store().terms().current();
    if (known != null && !known.equals(snapshot.term())) {
      follow();
    }
  }

  /** Switches to another address of the same service, as when the relay above has left. */
  void reconnect(String url, String token) {
    ObjectService next = network.connect(url, token);
    try {
      if (!next.info().epoch().equals(epoch())) {
        throw new CommitConflictException(
            "that is another service than this relay copies; give its owner, or another of its relays",
            List.of());
      }
      network.call(
          url,
          token,
          new Message(MessageTopic.HELLO, loopMarker, epoch(), new byte[0]).encode(),
          MessageTopic.HELLO.patience());
      replace(old -> new StoredUpstream(url, token, old.replica(), old.holding(), old.leaving()));
    } catch (RuntimeException e) {
      next.close();
      throw e;
    }
    ObjectService old = service;
    service = next;
    confirmed = false;
    old.close();
  }

  void deregister() {
    if (!replica().isEmpty()) {
      call(
          upstream -> {
            upstream.deregister(replica());
            return true;
          });
    }
  }

  void rollback(String transaction) {
    call(
        upstream -> {
          upstream.rollback(transaction);
          return true;
        });
  }

  /** From here on the relay serves nobody, and only has its registrations to end. */
  void markLeft(Departure left) {
    parts.run(
        batch -> {
          formers.add(state.url(), state.token(), state.replica(), batch);
          save(
              new StoredUpstream(
                  state.url(), state.token(), state.replica(), state.holding(), true),
              batch);
          batch.putEntry(
              DEPARTURE_KEY,
              new ByteSink().putText(left.owner()).putText(left.upstream()).putFlag(left.direct()));
          batch.onPublish(() -> departure = left);
        });
  }

  @Override
  public void close() {
    service.close();
  }

  private void follow() {
    Terms terms = parts.store().terms();
    Terms now = call(ObjectService::terms);
    ServiceInfo.Origin parting = now.partingFrom(terms, epoch());
    info();
    if (parting != null && parting.seq() < parts.store().position().seq()) {
      throw parted();
    }
    if (!now.equals(terms)) {
      holdAgain();
      parts.run(
          batch -> {
            batch.putEntry(TERMS_KEY, StoredTerms.write(now, new ByteSink()));
            batch.onPublish(() -> parts.store().mirrorTerms(now));
          });
    }
  }

  private StoreException parted() {
    confirmed = false;
    StoreException refusal =
        StoreException.unavailable(
            "the upstream was restored or made anew, or put back from a copy, so its ids may name other objects; delete this relay, and create it again");
    health.fail(refusal);
    return refusal;
  }

  /** An upstream that was put back from a copy may lack holdings, and would not list changes. */
  private void holdAgain() {
    if (!state.holding()) {
      return;
    }
    IdSet held = parts.store().readableIds();
    try {
      IdSet missing = missingOf(held.minus(gone));
      missing.addAll(gone);
      gone = missing;
    } catch (StoreException e) {
      // Without a registration for its token, the relay goes on to register anew.
      if (!(e.getCause() instanceof StoreException cause && cause.code() == ErrorCode.FORBIDDEN)) {
        e.rethrowUnless(ErrorCode.EXPIRED);
      }
    }
  }

  private boolean holds(List<Long> ids) {
    try {
      fetch(FetchRequest.of(ids).withLimit(1).withEpoch(epoch()));
      return true;
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      return false;
    }
  }

  private boolean renew() {
    return !replica().isEmpty() && call(this::renewAt);
  }

  private boolean renewAt(ObjectService upstream) {
    try {
      stamp.set(
          marks
              .tell(
                  openings ->
                      upstream.report(
                          replica(),
                          new HoldingsReport(
                              0,
                              List.of(),
                              List.of(),
                              epoch(),
                              false,
                              openings,
                              OptionalInt.empty())))
              .stamp());
      return true;
    } catch (StoreException e) {
      // The call is forbidden once the relay has another token.
      e.rethrowUnless(ErrorCode.EXPIRED, ErrorCode.FORBIDDEN);
      return false;
    }
  }

  /** Changes the address, token or id, and remembers the registration as it was. */
  private void replace(UnaryOperator<StoredUpstream> change) {
    parts.run(
        batch -> {
          formers.add(state.url(), state.token(), state.replica(), batch);
          save(change.apply(state), batch);
        });
  }

  private void save(StoredUpstream next, Batch batch) {
    batch.putEntry(KEY, next.encode());
    batch.onPublish(() -> state = next);
  }
}
