package dev.holdfast.internal.client.session;

import dev.holdfast.ConflictException;
import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.cache.RecordMap;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.prefetch.Prefetcher;
import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One transaction's snapshot, opened at the first read, and its objects. Not thread-safe. */
public sealed class TransactionReads implements Prefetcher.Source permits PastReads {
  private static final long LATEST = Long.MAX_VALUE;
  private static final int MOST_REOPENINGS = 3;

  /** The kind of transaction. Only a write remembers the versions that it read. */
  public enum Mode {
    /** Outside any transaction: there is no snapshot. */
    LOOSE,
    READ,
    WRITE
  }

  private final Session session;
  private final Mode mode;
  private final long cacheBytes;
  private final IdBits readIds = new IdBits();
  private LongList readVersions = new LongList();
  private final QueryAnswers answers = new QueryAnswers();

  /** The records of this snapshot that the shared cache has refused. */
  private final RecordMap snapshotRecords;

  private final Prefetcher prefetcher;
  private @Nullable String transaction;
  private long seq = LATEST;

  public TransactionReads(Session session, Mode mode, FetchPlan plan) {
    this(session, mode, plan, session.cacheBytes());
  }

  /** {@code cacheBytes} is the size of the cache that fetches go into. */
  TransactionReads(Session session, Mode mode, FetchPlan plan, long cacheBytes) {
    this.cacheBytes = cacheBytes;
    this.session = session;
    this.mode = mode;
    this.snapshotRecords = new RecordMap(cacheBytes / 4);
    this.prefetcher = new Prefetcher(plan, cacheBytes / 8, session.roundTripObjects(), this);
  }

  public Mode mode() {
    return mode;
  }

  public Prefetcher prefetcher() {
    return prefetcher;
  }

  /** The snapshot's commit, or before the first snapshot a commit that the service has reached. */
  public long seq() {
    return seq == LATEST ? session.cache().seq() : seq;
  }

  /** Returns an object, which the transaction depends on from now on. */
  public PackedObject read(long id) {
    PackedObject record = peek(id);
    dependOn(id, record.version());
    prefetcher.used();
    session.steering().used();
    return record;
  }

  /** Makes the commit check that an object still has this version. */
  public void dependOn(long id, long version) {
    if (readIds.add(id) && mode == Mode.WRITE) {
      readVersions.add(id);
      readVersions.add(version);
      session.noteRead(seq);
    }
  }

  @Override
  public boolean hasRead(long id) {
    return readIds.contains(id);
  }

  /** Gives up the snapshot, and stops depending on these objects. The other reads are kept. */
  public void moveOnWithout(IdSet ids) {
    close();
    answers.leaveToCommit();
    ids.forEach(readIds::remove);
    LongList kept = new LongList();
    forEachRead(
        read -> {
          if (!ids.contains(read.id())) {
            kept.add(read.id());
            kept.add(read.version());
          }
        });
    readVersions = kept;
  }

  /** Returns an object without depending on it, or throws {@link ObjectGoneException}. */
  public PackedObject peek(long id) {
    try {
      open();
      PackedObject cached = find(id);
      if (cached == null && session.cache().swapIn(id)) {
        cached = find(id);
      }
      return cached != null ? cached : prefetcher.fault(id);
    } catch (StoreException e) {
      throw translate(e);
    }
  }

  /** Fetches by a plan, and returns the record of the given id. */
  public PackedObject prefetch(long id, FetchPlan plan) {
    try {
      open();
      return prefetcher.fetch(id, plan);
    } catch (StoreException e) {
      throw translate(e);
    }
  }

  /** Runs a search, whose answer the transaction depends on from now on, and caches the matches. */
  public QueryResult query(Search search) {
    return dependOn(search, run(search, fetchOfMatches()));
  }

  /** Like {@link #query}, but does not fetch the matches. */
  public QueryResult queryIds(Search search) {
    return dependOn(search, peekIds(search));
  }

  /** Like {@link #queryIds}, without depending on the answer. */
  public QueryResult peekIds(Search search) {
    return run(search, QueryAnswers.IDS_ONLY);
  }

  /** Describes an indexed set as it is now, not as it was in the snapshot. */
  public SetStatus indexes(long set) {
    try {
      return session.patiently(() -> session.service().indexes(set));
    } catch (StoreException e) {
      throw translate(e);
    }
  }

  /** The answers that a write's commit must check. */
  public Collection<QueryCheck> checks() {
    return answers.checks();
  }

  private QueryResult run(Search search, FetchRequest fetch) {
    try {
      open();
      QueryResult result = search(search, fetch);
      List<Long> ids = result.matches().ids();
      for (int i = result.graph().objects().size(); i < ids.size(); i++) {
        prefetcher.referenceSeen(ids.get(i));
      }
      return result;
    } catch (StoreException e) {
      throw translate(e);
    }
  }

  /** Asks the service, and caches the objects that come with the answer. */
  QueryResult search(Search search, FetchRequest fetch) {
    QueryResult result =
        inSnapshot(() -> session.query(search, fetch.withTransaction(transaction)));
    takeIn(result.graph(), FetchedRecords.Use.UNKNOWN);
    return result;
  }

  private QueryResult dependOn(Search search, QueryResult result) {
    if (mode == Mode.WRITE) {
      answers.add(search, seq, result.matches());
    } else if (mode == Mode.READ) {
      answers.addUnlisted();
    }
    return result;
  }

  /** The adaptive plan learns only later which references of the matches the program follows. */
  private FetchRequest fetchOfMatches() {
    FetchRequest fetch =
        QueryAnswers.IDS_ONLY.withLimitBytes(
            (int) Math.max(Math.min(cacheBytes / 8, Limits.FETCH_BYTES), 1));
    if (prefetcher.chosenPlan() instanceof FetchPlan.Depth depth) {
      return fetch.withDepth(depth.references()).withLimit(Limits.FETCH_OBJECTS);
    }
    return prefetcher.chosenPlan() instanceof FetchPlan.Cluster cluster && cluster.objects() > 1
        ? fetch
            .withDepth(FetchRequest.ALL)
            .withLimit(Math.min(cluster.objects() - 1, Limits.FETCH_OBJECTS))
        : fetch;
  }

  /** Returns an object's type, or null if finding it would take a fetch. */
  public @Nullable String knownType(long id) {
    PackedObject cached = find(id);
    return cached == null ? session.mentionedType(id) : cached.type();
  }

  public void forEachRead(Consumer<ObjectVersion> visitor) {
    for (int i = 0; i < readVersions.size(); i += 2) {
      visitor.accept(new ObjectVersion(readVersions.get(i), readVersions.get(i + 1)));
    }
  }

  public void addHeldTo(HeldReferences held) {
    held.addAll(snapshotRecords.all());
  }

  /** Gives up the snapshot. */
  public void close() {
    if (transaction != null) {
      session.rollback(transaction);
      transaction = null;
    }
  }

  @Override
  public @Nullable PackedObject find(long id) {
    PackedObject cached = session.cache().get(id, seq);
    return cached == null ? snapshotRecords.get(id) : cached;
  }

  @Override
  public FetchedRecords fetch(FetchRequest request, FetchedRecords.Use use) {
    return takeIn(inSnapshot(() -> session.fetch(request.withTransaction(transaction))), use);
  }

  private FetchedRecords takeIn(Graph graph, FetchedRecords.Use use) {
    FetchedRecords fetched = FetchedRecords.of(graph, use);
    List<PackedObject> refused = session.cache().offer(fetched.records(), graph.seq());
    if (mode != Mode.LOOSE) {
      refused.forEach(snapshotRecords::put);
    }
    return fetched;
  }

  /** Makes a call, and makes it again in a new snapshot if this one has expired. */
  private <T> T inSnapshot(Supplier<T> call) {
    for (int reopenings = 0; ; reopenings++) {
      try {
        return session.patiently(call);
      } catch (StoreException e) {
        if (e.code() != ErrorCode.EXPIRED || reopenings == MOST_REOPENINGS) {
          throw e;
        }
      }
      close();
      session.registration().recover();
      open();
    }
  }

  @Override
  public @Nullable CompletableFuture<FetchedRecords> fetchAhead(Supplier<FetchRequest> request) {
    String snapshot = transaction;
    if (snapshot == null || session.readAhead().isBusy() || !session.cache().takesRecordsOf(seq)) {
      return null;
    }
    FetchRequest next = request.get().withTransaction(snapshot);
    return next.ids().isEmpty() ? null : session.fetchAhead(next, FetchedRecords.Use.LIKELY);
  }

  @Override
  public @Nullable FetchPlan steeredPlan() {
    return session.steering().plan();
  }

  /** The id of the service's transaction, or null if none is open. */
  @Nullable String transaction() {
    return transaction;
  }

  /** Notes that a transaction is over. A later read opens another, if the reads are still valid. */
  void ended(String id) {
    if (id.equals(transaction)) {
      transaction = null;
    }
  }

  void open() {
    if (mode == Mode.LOOSE || transaction != null) {
      session.checkOpen();
      return;
    }
    Transaction opened = session.begin();
    IdSet read = readIds.toSet();
    if ((!read.isEmpty() && !session.cache().unchangedSince(seq, read))
        || (opened.seq() != seq && !answers.holdIn(session, opened.id()))) {
      session.rollback(opened.id());
      throw new ConflictException(
          "this transaction's snapshot has expired, and what it read may have changed; refresh or roll back",
          null);
    }
    snapshotRecords.clear();
    transaction = opened.id();
    seq = opened.seq();
  }

  /** Translates a failure. {@code NOT_FOUND} may mean the whole service rather than the object. */
  private HoldfastException translate(StoreException failure) {
    if (failure.code() != ErrorCode.NOT_FOUND || failure instanceof RelayLeftException) {
      return ClientFailures.translate(failure);
    }
    try {
      session.patiently(session.seenTerms()::follow);
      return new ObjectGoneException(failure.getMessage(), failure);
    } catch (StoreException e) {
      return e.code() != ErrorCode.NOT_FOUND || e instanceof RelayLeftException
          ? ClientFailures.translate(e)
          : new HoldfastException(
              e.getMessage()
                  + "; the service was deleted, or its relay has left, so connect to where its data is now",
              e);
    }
  }
}
