package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.protocol.message.registration.RegistrationRequest;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WatchedInput;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The client of a service on a server, over REST in CBOR. Thread-safe. */
public final class HttpObjectService implements ObjectService {
  /** Observes each call, except the waits for changes. */
  public interface Traffic {
    /** Reports a successful call. The bytes are those of the request and answer bodies. */
    default void answered(long bytes, long nanos) {}

    /** Reports that the server is out of reach. */
    default void failed() {}
  }

  private static final int SEARCH_PATIENCE_FACTOR = 10;

  private final ServiceNodes nodes;
  private final Traffic traffic;
  private final LongPolls polls;
  private final PackedGraphs packedGraphs = new PackedGraphs();

  /** Calls hold the read lock. Closing takes the write lock, and so waits for the calls. */
  private final ReentrantReadWriteLock calls = new ReentrantReadWriteLock();

  private boolean closed;

  /** Connects on first use to a URL like {@code http://127.0.0.1:8080/api/v1/services/campus}. */
  public HttpObjectService(URI service, String token) {
    this(new HttpTransport(service, token, Timeouts.DEFAULT));
  }

  /** Uses a transport whose base is the service's URL. Closing the service closes the transport. */
  public HttpObjectService(HttpTransport transport) {
    this(List.of(transport), new Traffic() {});
  }

  /** Uses one transport for each node of a cluster. */
  public HttpObjectService(List<HttpTransport> transports, Traffic traffic) {
    this(transports, List.of(), traffic);
  }

  /** The {@code spares} may have the URL of a relay's owner, with a token for that owner. */
  public HttpObjectService(
      List<HttpTransport> transports, List<HttpTransport> spares, Traffic traffic) {
    this.traffic = traffic;
    nodes = new ServiceNodes(transports, spares);
    polls = new LongPolls(nodes);
  }

  @Override
  public ServiceInfo info() {
    return call(Request.of("GET", ""), Messages.SERVICE).info();
  }

  @Override
  public Terms terms() {
    return callIfKnown(Request.of("GET", "/terms"), Messages.TERMS, () -> Terms.NONE);
  }

  @Override
  public Graph fetch(FetchRequest request) {
    try {
      return fetchAsIs(request);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.INVALID
          || !request.omit().contains(FetchRequest.Omission.MEMBERS)
          || !e.getMessage().contains("can be omitted")) {
        throw e;
      }
      // The first release has no sets, and refuses to hear of their members.
      Set<FetchRequest.Omission> known = EnumSet.copyOf(request.omit());
      known.remove(FetchRequest.Omission.MEMBERS);
      return fetchAsIs(request.withOmit(known));
    }
  }

  private Graph fetchAsIs(FetchRequest request) {
    return send(
        post("/fetch", Messages.FETCH_REQUEST, request)
            .withEffect(Request.Effect.REPEATABLE)
            .accepting(PackedGraphs.ACCEPT),
        answer -> answer.graph(packedGraphs));
  }

  /**
   * {@inheritDoc}
   *
   * <p>A server sends a byte each second of a long search, and {@code isWanted} is asked at each.
   */
  @Override
  public QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    Request search =
        post("/query", Messages.QUERY_REQUEST, request)
            .withEffect(Request.Effect.REPEATABLE)
            .accepting(PackedGraphs.ACCEPT);
    try {
      return needingSets(
          () ->
              send(
                  search,
                  answer ->
                      answer
                          .withBody(whileWanted(answer.body(), isWanted))
                          .queryResult(packedGraphs)));
    } catch (CancellationException e) {
      throw new StoreException(ErrorCode.UNAVAILABLE, "the caller has given up the query", e);
    }
  }

  /** The stream fails with no {@link StoreException}, which would count against the node. */
  private static InputStream whileWanted(InputStream body, BooleanSupplier isWanted) {
    return new WatchedInput(
        body,
        bytes -> {
          if (!isWanted.getAsBoolean()) {
            throw new CancellationException();
          }
        });
  }

  @Override
  public Members members(MembersRequest request) {
    return needingSets(
        () ->
            call(
                post("/members", Messages.MEMBERS_REQUEST, request)
                    .withEffect(Request.Effect.REPEATABLE),
                Messages.MEMBERS));
  }

  @Override
  public SetStatus indexes(long set) {
    return needingSets(
        () -> call(Request.of("GET", "/objects/" + set + "/indexes"), Messages.SET_STATUS));
  }

  /** Tells a route that the first release lacks from an object that is missing. */
  private static <T> T needingSets(Supplier<T> call) {
    try {
      return call.get();
    } catch (StoreException e) {
      if (FirstRelease.lacksRoute(e)) {
        throw new StoreException(
            ErrorCode.INVALID, "this server has no indexed sets or queries; update it", e);
      }
      throw e;
    }
  }

  @Override
  public CommitResult commit(ChangeSet changes, @Nullable String idempotencyKey) {
    return commitAt("/commit", changes, idempotencyKey);
  }

  @Override
  public CommitResult commit(
      String transaction, ChangeSet changes, @Nullable String idempotencyKey) {
    return commitAt(pathOf("transaction", transaction) + "/commit", changes, idempotencyKey);
  }

  private CommitResult commitAt(String path, ChangeSet changes, @Nullable String idempotencyKey) {
    return FirstRelease.sendChanges(
        changes,
        sent ->
            call(
                post(path, Messages.CHANGE_SET, sent).asCommit(idempotencyKey),
                Messages.COMMIT_RESULT));
  }

  @Override
  public List<CommitResult> commitAll(List<KeyedCommit> series) {
    CommitSeries singly = new CommitSeries(series);
    return callIfKnown(
        post("/commits", Messages.SERIES, series).withEffect(Request.Effect.COMMIT),
        Messages.SERIES_RESULTS,
        () -> singly.applySingly(this::commit));
  }

  @Override
  public List<Long> unlinked(UnlinkedQuery query) {
    // The search may have to read the whole store.
    return callIfKnown(
        post("/unlinked", Messages.UNLINKED_REQUEST, query)
            .withEffect(Request.Effect.REPEATABLE)
            .withPatience(nodes.timeouts().silence().multipliedBy(SEARCH_PATIENCE_FACTOR)),
        Messages.UNLINKED,
        List::of);
  }

  @Override
  public int leastModel() {
    return callIfKnown(Request.of("GET", "/model"), Messages.MODEL, () -> new ModelSettings(0))
        .leastVersion();
  }

  @Override
  public void demandModel(int leastVersion) {
    callIfKnown(
        Request.of("PUT", "/model")
            .withBody(Encoding.CBOR, Messages.MODEL, new ModelSettings(leastVersion)),
        Messages.MODEL,
        () -> {
          throw StoreException.invalid("this server cannot demand a model version; update it");
        });
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    // A repeat at worst opens a transaction that nobody uses, and its lease ends it.
    return call(
        post("/transactions", Messages.TRANSACTION_REQUEST, TransactionRequest.of(lease, since))
            .withEffect(Request.Effect.REPEATABLE),
        Messages.TRANSACTION);
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return new HttpHistory(this).begin(lease, state);
  }

  @Override
  public History history() {
    return new HttpHistory(this);
  }

  /**
   * {@inheritDoc}
   *
   * <p>After {@link ErrorCode#UNAVAILABLE} the changes may have been staged even so. Roll back
   * rather than stage them again.
   */
  @Override
  public Map<String, Long> stage(String transaction, ChangeSet changes) {
    String path = pathOf("transaction", transaction) + "/stage";
    return FirstRelease.sendChanges(
        changes, sent -> call(post(path, Messages.CHANGE_SET, sent), Messages.STAGE_ANSWER));
  }

  @Override
  public void rollback(String transaction) {
    send(Request.of("DELETE", pathOf("transaction", transaction)), HttpAnswer::status);
  }

  @Override
  public String register(RegistrationSettings settings) {
    return call(
            post("/replicas", Messages.REPLICA_REQUEST, RegistrationRequest.of(settings)),
            Messages.NEW_REPLICA)
        .id();
  }

  @Override
  public HoldingsReceipt report(String replica, HoldingsReport report) {
    return call(
        Request.of("PUT", pathOf("replica", replica) + "/holdings")
            .withBody(Encoding.CBOR, Messages.REPORT, report),
        Messages.RECEIPT);
  }

  @Override
  public void deregister(String replica) {
    send(Request.of("DELETE", pathOf("replica", replica)), HttpAnswer::status);
  }

  /**
   * {@inheritDoc}
   *
   * <p>The wait is rounded up to whole seconds, and the server's refusals come through the result.
   */
  @Override
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    if (wait.isNegative() || wait.compareTo(Limits.CHANGES_WAIT) > 0) {
      throw StoreException.invalid(
          "waitSeconds is %d; it must be from 0 to %d"
              .formatted(wait.toSeconds(), Limits.CHANGES_WAIT.toSeconds()));
    }
    long seconds = wait.plusNanos(999_999_999).toSeconds();
    String query =
        "?since="
            + since
            + "&waitSeconds="
            + seconds
            + (replica == null ? "" : "&replica=" + Request.encode(replica));
    Duration silence = nodes.timeouts().silence();
    return polls.start(
        Request.of("GET", "/changes" + query)
            .accepting(Encoding.CBOR.mediaType())
            .withPatience(silence.isZero() ? silence : silence.plusSeconds(seconds)),
        Messages.CHANGES);
  }

  public PeerList peers() {
    return call(Request.of("GET", "/peers"), Messages.PEER_LIST);
  }

  /** Runs a full collection and waits for its end. This needs an admin's token. */
  public CollectionReport collect() {
    return call(
        post("/gc", Messages.GC_REQUEST, new GcRequest(true, null, false)).withoutTimeout(),
        Messages.COLLECTION_REPORT);
  }

  @Override
  public void close() {
    polls.close();
    calls.writeLock().lock();
    try {
      closed = true;
      nodes.close();
    } finally {
      calls.writeLock().unlock();
    }
  }

  private static String pathOf(String kind, String id) {
    // As a path segment, such an id would lead a DELETE to the service itself, and remove it.
    if (id.chars().allMatch(unit -> unit == '.') || id.contains("/")) {
      throw StoreException.invalid(StoreException.quote(id) + " is not a " + kind + "'s id");
    }
    return "/" + kind + "s/" + Request.encode(id);
  }

  private static <T> Request post(String path, MessageCodec<T> codec, T message) {
    return Request.of("POST", path).withBody(Encoding.CBOR, codec, message);
  }

  /** Calls a route that the first release lacks. */
  private <T> T callIfKnown(Request request, MessageCodec<T> answer, Supplier<T> otherwise) {
    try {
      return call(request, answer);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      // This throws if the service itself is missing.
      info();
      return otherwise.get();
    }
  }

  private <T> T call(Request request, MessageCodec<T> answer) {
    return send(request.accepting(Encoding.CBOR.mediaType()), reply -> reply.decode(answer));
  }

  <T> T send(Request request, HttpAnswer.Reader<T> reader) {
    calls.readLock().lock();
    try {
      if (closed) {
        throw LongPolls.closedException();
      }
      long start = System.nanoTime();
      long sent = request.body() instanceof Request.Whole whole ? whole.bytes().length : 0;
      return nodes.send(
          request,
          answer -> {
            WatchedInput body = new WatchedInput(answer.body(), total -> {});
            T result = reader.read(answer.withBody(body));
            traffic.answered(sent + body.total(), System.nanoTime() - start);
            return result;
          },
          new Cancellation());
    } catch (StoreException e) {
      if (e.code() == ErrorCode.UNAVAILABLE) {
        traffic.failed();
      }
      throw e;
    } finally {
      calls.readLock().unlock();
    }
  }
}
