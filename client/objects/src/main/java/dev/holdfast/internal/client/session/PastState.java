package dev.holdfast.internal.client.session;

import dev.holdfast.FetchPlan;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.RecordMap;
import dev.holdfast.internal.client.prefetch.Prefetcher;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One kept state, with a cache of its own. Until {@link #end}, a transaction keeps it readable.
 * Afterwards each fetch opens one, so that objects which outlive their work still show this state.
 * Thread-safe; no lock is held during a call.
 */
public final class PastState {
  private static final int MOST_REOPENINGS = 3;
  private static final long LEAST_BYTES = 32 << 10;

  /** A program may keep objects of many states, so each of those caches little. */
  private static final long BYTES_AFTER_END = 256 << 10;

  private final Session session;
  private final HistoryCalls history;
  private final long seq;

  /** Null unless the store is a replica, which goes on after its server was restored. */
  private final @Nullable CommitMark mark;

  // Guarded by this.
  private long cacheBytes;
  private RecordMap records;
  private @Nullable String transaction;
  private boolean ended;

  PastState(Session session, HistoryCalls history, AsOf state) {
    this.session = session;
    this.history = history;
    Transaction first = begin(state);
    this.seq = first.seq();
    this.transaction = first.id();
    try {
      this.mark = session.numbering().isReplica() ? history.mark(seq) : null;
    } catch (RuntimeException e) {
      session.rollback(first.id());
      throw e;
    }
    int shares = Math.max(session.registration().activeCount(), 2);
    this.cacheBytes = Math.max(session.cacheBytes() / shares, LEAST_BYTES);
    this.records = new RecordMap(cacheBytes);
  }

  public TransactionReads reads(TransactionReads.Mode mode, FetchPlan plan) {
    return new PastReads(session, this, mode, plan);
  }

  /**
   * Whether the program's registration holds the objects. Only a replica needs that, to keep their
   * local ids. Elsewhere it would keep what has left the window, or is to be erased.
   */
  public boolean isHeld() {
    return session.numbering().isReplica();
  }

  /** Like {@link Session#fetchAside}. */
  public List<Map<String, Value>> fetchAside(List<Long> ids) {
    return fetch(FetchRequest.of(ids)).objects().stream().map(StoredObject::fields).toList();
  }

  /** Lets the state leave the window, and drops the cache. */
  public void end() {
    String open;
    synchronized (this) {
      ended = true;
      open = transaction;
      transaction = null;
      cacheBytes = Math.min(cacheBytes, BYTES_AFTER_END);
      records = new RecordMap(cacheBytes);
    }
    if (open != null) {
      session.rollback(open);
    }
  }

  @Override
  public String toString() {
    return "the state of commit " + seq;
  }

  long seq() {
    return seq;
  }

  synchronized long cacheBytes() {
    return cacheBytes;
  }

  synchronized @Nullable PackedObject find(long id) {
    return records.get(id);
  }

  synchronized List<PackedObject> cached() {
    return records.all();
  }

  FetchedRecords takeIn(Graph graph, FetchedRecords.Use use) {
    FetchedRecords fetched = FetchedRecords.of(graph, use);
    synchronized (this) {
      fetched.records().forEach(records::put);
    }
    return fetched;
  }

  Graph fetch(FetchRequest request) {
    return inTransaction(id -> send(request.withTransaction(id)));
  }

  QueryResult query(Search search, FetchRequest request) {
    return inTransaction(
        id ->
            session.send(
                request.withTransaction(id),
                holder(),
                session.searching(search),
                QueryResult::graph));
  }

  /** See {@link Prefetcher.Source#fetchAhead}. */
  @Nullable CompletableFuture<FetchedRecords> fetchAhead(Supplier<FetchRequest> request) {
    String open = current();
    if (open == null || session.readAhead().isBusy()) {
      return null;
    }
    FetchRequest next = request.get().withTransaction(open);
    return next.ids().isEmpty()
        ? null
        : session.readAhead().start(() -> takeIn(send(next), FetchedRecords.Use.LIKELY));
  }

  private Graph send(FetchRequest request) {
    return session.send(request, holder(), session.service()::fetch, Function.identity());
  }

  private ClientRegistration.@Nullable Registration holder() {
    return isHeld() ? session.registration().current() : null;
  }

  /** Only a new transaction tells whether it was the last one that expired, or the state. */
  private <T> T inTransaction(Function<String, T> call) {
    for (int reopenings = 0; ; reopenings++) {
      String open = current();
      String id = open != null ? open : reopen();
      boolean isKept = open != null || keep(id);
      try {
        return session.patiently(() -> call.apply(id));
      } catch (StoreException e) {
        if (e.code() != ErrorCode.EXPIRED || reopenings == MOST_REOPENINGS) {
          throw e;
        }
        forget(id);
        isKept = false;
      } finally {
        if (!isKept) {
          session.rollback(id);
        }
      }
    }
  }

  private String reopen() {
    String id = begin(new AsOf.Commit(seq)).id();
    try {
      if (mark != null) {
        history.require(mark);
      }
      return id;
    } catch (RuntimeException e) {
      session.rollback(id);
      throw e;
    }
  }

  private Transaction begin(AsOf state) {
    return HistoryCalls.translating(
        () -> session.begin(lease -> session.service().begin(lease, state)));
  }

  private synchronized @Nullable String current() {
    return transaction;
  }

  private synchronized boolean keep(String id) {
    boolean isWanted = !ended && transaction == null;
    if (isWanted) {
      transaction = id;
    }
    return isWanted;
  }

  private synchronized void forget(String id) {
    if (id.equals(transaction)) {
      transaction = null;
    }
  }
}
