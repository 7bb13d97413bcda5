package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.StoredTerms;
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
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A relay's standing with the service above it, where it is a durable replica that holds all that
 * it has. Thread-safe, but calls that get a stamp must not overlap with {@link #report}.
 */
final class UpstreamRegistration implements AutoCloseable {
  /**
   * A replica's id that none has. A commit in its name is answered if it was made before, and else
   * refused.
   */
  static final String NOBODY = "0".repeat(32);

  private static final String KEY = "relay/upstream";
  private static final String TERMS_KEY = "relay/terms";
  private static final Duration LEASE = Duration.ofDays(90);

  /**
   * @param replica empty until it has registered
   */
  private record Standing(
      String url, String token, String replica, boolean holding, boolean leaving) {
    ByteSink encode() {
      return new ByteSink()
          .putText(url)
          .putText(token)
          .putText(replica)
          .putFlag(holding)
          .putFlag(leaving);
    }
  }

  private final EngineParts parts;
  private final Network network;
  private final String name;
  private final AtomicLong stamp = new AtomicLong();
  private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();
  private final CircuitBreaker breaker = new CircuitBreaker();

  /** A greeting that must not come back. */
  private final String echo;

  private volatile Standing standing;
  private volatile ObjectService service;
  private volatile boolean confirmed;
  private volatile IdSet gone = new IdSet();
  private volatile @Nullable String problem;

  UpstreamRegistration(EngineParts parts, Network network, String name) {
    this.parts = parts;
    this.network = network;
    this.name = name;
    echo = parts.store().environment().newId();
    ByteSource in = parts.store().entries().require(KEY);
    standing =
        new Standing(in.nextText(), in.nextText(), in.nextText(), in.nextFlag(), in.nextFlag());
    parts.store().mirrorTerms(StoredTerms.read(parts.store().entries().find(TERMS_KEY)));
    service = network.connect(standing.url(), standing.token());
  }

  static void seed(PersistenceManager storage, String url, String token) {
    storage.write(
        new WriteBatch()
            .putEntry(KEY, Entries.seal(KEY, new Standing(url, token, "", false, false).encode())));
  }

  static boolean isIn(Store store) {
    return store.entries().find(KEY) != null;
  }

  String url() {
    return standing.url();
  }

  String replica() {
    return standing.replica();
  }

  String epoch() {
    return parts.store().header().epoch();
  }

  /** For the {@code epoch} of a commit. */
  String guard() {
    return parts.store().terms().guard(epoch());
  }

  boolean isLeaving() {
    return standing.leaving();
  }

  boolean isConfirmed() {
    return confirmed;
  }

  @Nullable String problem() {
    return problem;
  }

  /** What it has, and the upstream collected while it had no lease there. */
  IdSet gone() {
    return gone;
  }

  <T> T call(Function<ObjectService, T> call) {
    try {
      T answer = breaker.call(() -> call.apply(service));
      problem = null;
      return answer;
    } catch (StoreException e) {
      confirmed &= e.code() != ErrorCode.EXPIRED;
      boolean turnedAway = e.code() == ErrorCode.UNAUTHORIZED || e.code() == ErrorCode.FORBIDDEN;
      problem = turnedAway || e.code() == ErrorCode.UNAVAILABLE ? e.getMessage() : problem;
      throw turnedAway
          ? new StoreException(
              ErrorCode.UNAVAILABLE,
              "the upstream refuses this relay's token: " + e.getMessage(),
              e)
          : e;
    }
  }

  void checkReachable() {
    breaker.check();
  }

  byte[] send(Message message) {
    if (message.from().equals(echo)) {
      throw new CommitConflictException(
          "that address leads back to this relay; give one nearer to the owner", List.of());
    }
    return call(
        unused ->
            network.call(
                standing.url(), standing.token(), message.encode(), message.topic().patience()));
  }

  void note(OptionalLong given) {
    given.ifPresent(value -> stamp.accumulateAndGet(value, Math::max));
  }

  /** The upstream need not keep these idempotency keys beyond their usual time. */
  void acknowledge(Collection<String> keys) {
    acknowledged.addAll(keys);
  }

  /** Those of the objects that the upstream does not have. The others are held from now on. */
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
   * Registers if need be, and releases all but what the relay and its children have.
   *
   * @param catchUp brings the mirror up to date
   */
  void report(Runnable catchUp) {
    follow();
    if (!renew()) {
      confirmed = false;
      stamp.set(0);
      String replica =
          call(
              upstream ->
                  upstream.register(
                      new RegistrationSettings(Relay.REPLICA_PREFIX + name, true, LEASE)));
      save(old -> new Standing(old.url(), old.token(), replica, false, old.leaving()));
      renew();
    }
    long asOf = stamp.get();
    // The upstream tells only of changes to what the relay is known to hold.
    if (standing.holding()) {
      catchUp.run();
    }
    ByteSink report = new ByteSink().putText(replica()).putUnsigned(asOf);
    parts
        .store()
        .runLocked(
            () -> {
              report.putUnsigned(parts.store().position().seq());
              parts.peerReferences().stubs().heldByClients().writeTo(report);
              parts.store().readableIds().writeTo(report);
            });
    List<String> keys = List.copyOf(acknowledged);
    Message.writeTexts(keys, report);
    gone =
        IdSet.readFrom(
            new ByteSource(
                send(new Message(MessageTopic.HOLDINGS, epoch(), epoch(), report.toArray()))));
    keys.forEach(acknowledged::remove);
    if (!standing.holding()) {
      save(old -> new Standing(old.url(), old.token(), old.replica(), true, old.leaving()));
    }
    confirmed = true;
  }

  /** Refuses a snapshot of an upstream that lacks what this relay has. */
  void check(Transaction snapshot) {
    String known = parts.store().terms().current();
    if (known != null && !known.equals(snapshot.term())) {
      follow();
    }
  }

  /** Goes on with the same service at another address, as when the relay above has left. */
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
          new Message(MessageTopic.HELLO, echo, epoch(), new byte[0]).encode(),
          MessageTopic.HELLO.patience());
      save(old -> new Standing(url, token, old.replica(), old.holding(), old.leaving()));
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

  void markLeaving() {
    save(old -> new Standing(old.url(), old.token(), old.replica(), old.holding(), true));
  }

  @Override
  public void close() {
    service.close();
  }

  private void follow() {
    Terms terms = parts.store().terms();
    Terms now = call(ObjectService::terms);
    ServiceInfo.Origin parting = now.partingFrom(terms, epoch());
    if (!call(ObjectService::info).epoch().equals(epoch())
        || (parting != null && parting.seq() < parts.store().position().seq())) {
      confirmed = false;
      problem =
          "the upstream was restored or made anew, or put back from a copy, so its ids may name other objects; delete this relay, and create it again";
      throw new StoreException(ErrorCode.UNAVAILABLE, Objects.requireNonNull(problem));
    }
    if (!now.equals(terms)) {
      holdAgain();
      parts.write(
          batch -> {
            batch.putEntry(TERMS_KEY, StoredTerms.write(now, new ByteSink()));
            batch.onPublish(() -> parts.store().mirrorTerms(now));
            return true;
          });
    }
  }

  /** An upstream that was put back from a copy may lack holdings, and would not tell of changes. */
  private void holdAgain() {
    if (!standing.holding()) {
      return;
    }
    IdSet held = parts.store().readableIds();
    try {
      IdSet missing = missingOf(held.minus(gone));
      missing.addAll(gone);
      gone = missing;
    } catch (StoreException e) {
      // Without a registration, the next report begins anew.
      if (e.code() != ErrorCode.EXPIRED && e.code() != ErrorCode.FORBIDDEN) {
        throw e;
      }
    }
  }

  private boolean holds(List<Long> ids) {
    try {
      note(
          call(upstream ->
                  upstream.fetch(
                      FetchRequest.of(ids)
                          .withLimit(1)
                          .withOmit(Set.of(FetchRequest.Omission.TYPES))
                          .withReplica(replica())
                          .withEpoch(epoch())))
              .stamp());
      return true;
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND) {
        throw e;
      }
      return false;
    }
  }

  private boolean renew() {
    try {
      if (!replica().isEmpty()) {
        stamp.set(
            service
                .report(replica(), new HoldingsReport(0, List.of(), List.of(), epoch()))
                .stamp());
      }
      return !replica().isEmpty();
    } catch (StoreException e) {
      // It is forbidden once the relay has another token.
      if (e.code() != ErrorCode.EXPIRED && e.code() != ErrorCode.FORBIDDEN) {
        throw e;
      }
      return false;
    }
  }

  private void save(UnaryOperator<Standing> change) {
    parts.write(
        batch -> {
          Standing next = change.apply(standing);
          batch.putEntry(KEY, next.encode());
          batch.onPublish(() -> standing = next);
          return true;
        });
  }
}
