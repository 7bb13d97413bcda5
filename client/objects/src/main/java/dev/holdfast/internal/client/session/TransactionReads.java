package dev.holdfast.internal.client.session;

import dev.holdfast.ConflictException;
import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.cache.RecordMap;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.prefetch.Prefetcher;
import dev.holdfast.internal.engine.format.IdBits;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One transaction's snapshot, opened at the first read, and its objects. Not thread-safe. */
public final class TransactionReads implements Prefetcher.Source {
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
  private final IdBits readIds = new IdBits();
  private LongList readVersions = new LongList();

  /** The records of this snapshot that the shared cache has refused. */
  private final RecordMap snapshotRecords;

  private final Prefetcher prefetcher;
  private @Nullable String transaction;
  private long seq = LATEST;

  public TransactionReads(Session session, Mode mode, FetchPlan plan) {
    this.session = session;
    this.mode = mode;
    this.snapshotRecords = new RecordMap(session.cacheBytes() / 4);
    this.prefetcher =
        new Prefetcher(plan, session.cacheBytes() / 8, session.roundTripObjects(), this);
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

  public void forEachHeld(LongConsumer visitor) {
    RecordCursor cursor = new RecordCursor();
    snapshotRecords.all().forEach(record -> record.forEachHeld(cursor, visitor));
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
    for (int reopenings = 0; ; reopenings++) {
      try {
        Graph graph = session.patiently(() -> session.fetch(request.withTransaction(transaction)));
        FetchedRecords fetched = FetchedRecords.of(graph, use);
        List<PackedObject> refused = session.cache().offer(fetched.records(), graph.seq());
        if (mode != Mode.LOOSE) {
          refused.forEach(snapshotRecords::put);
        }
        return fetched;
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

  private void open() {
    if (mode == Mode.LOOSE || transaction != null) {
      session.checkOpen();
      return;
    }
    Transaction opened = session.begin();
    IdSet read = readIds.toSet();
    if (!read.isEmpty() && !session.cache().unchangedSince(seq, read)) {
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
    if (failure.code() != ErrorCode.NOT_FOUND) {
      return ClientFailures.translate(failure);
    }
    try {
      session.patiently(session.seenTerms()::follow);
      return new ObjectGoneException(failure.getMessage(), failure);
    } catch (StoreException e) {
      return e.code() != ErrorCode.NOT_FOUND
          ? ClientFailures.translate(e)
          : new HoldfastException(
              e.getMessage()
                  + "; the service was deleted, or its relay has left, so connect to where its data is now",
              e);
    }
  }
}
