package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The transactions, holdings and unreported changes of the replica's client. The only client is in
 * this process, so nothing here needs a lease. Guarded by the replica's lock.
 */
final class LocalClientState implements LocalStore.Listener, LocalCollector.ClientUsage {
  private static final int MOST_LOGGED = 10_000;

  private record Waiter(long since, CompletableFuture<Changes> answer) {}

  private final Map<String, LocalTransaction> transactions = new HashMap<>();
  private final NavigableMap<Long, IdSet> holdings = new TreeMap<>();
  private final Deque<ObjectVersion> log = new ArrayDeque<>();
  private final ProgramStubs stubs = new ProgramStubs();
  private final NameDictionary names;
  private final List<Waiter> waiters = new ArrayList<>();

  /** The sets whose members the present batch changes. */
  private final IdSet regrouped = new IdSet();

  /** Like {@link #log}, for changes of membership, which leave versions alone. */
  private final Deque<ObjectVersion> setLog = new ArrayDeque<>();

  private long setsLoggedAfter;
  private IdSet recent = new IdSet();
  private long loggedAfter;
  private long seq;
  private long stamp;
  private long reportedStamp;
  private long opened;

  LocalClientState(long seq, NameDictionary names) {
    this.names = names;
    this.seq = seq;
    this.loggedAfter = seq;
  }

  Transaction begin(OptionalLong since, String epoch) {
    String id = Long.toString(++opened);
    transactions.put(id, new LocalTransaction(seq));
    return new Transaction(
        id, seq, epoch, since.isPresent() ? changedSince(since.getAsLong()) : null);
  }

  LocalTransaction transaction(String id) {
    LocalTransaction transaction = transactions.get(id);
    if (transaction == null) {
      throw StoreException.expired("transaction " + StoreException.quote(id) + " is over");
    }
    return transaction;
  }

  void end(@Nullable String transaction) {
    transactions.remove(transaction);
  }

  /** Adds the ids to the client's holdings, and returns the stamp of that addition. */
  long hold(IdSet ids) {
    recent.addAll(ids);
    holdings.put(++stamp, ids);
    return stamp;
  }

  HoldingsReceipt report(HoldingsReport report) {
    if (report.stamp() > reportedStamp) {
      reportedStamp = report.stamp();
      holdings.headMap(reportedStamp, true).clear();
      IdSet held = IdSet.copyOf(report.ids());
      holdings.put(reportedStamp, held);
      stubs.reported(reportedStamp, held, report.stubs());
    }
    return new HoldingsReceipt(++stamp, List.of(), false, stubs.counts());
  }

  void releaseAll() {
    holdings.clear();
    stubs.clear();
  }

  CompletableFuture<Changes> changes(long since) {
    Waiter waiter = new Waiter(since, new CompletableFuture<>());
    waiters.add(waiter);
    answerWaiters();
    return waiter.answer();
  }

  @Override
  public void published(SyncPosition position, Collection<LocalCopy> replaced) {
    seq = position.localSeq;
    for (LocalCopy old : replaced) {
      List<Value.PeerRef> had = old.record().peerReferences(names);
      transactions.values().forEach(transaction -> transaction.keep(old, had));
      if (!had.isEmpty() && holdings.values().stream().anyMatch(ids -> ids.contains(old.id()))) {
        stubs.replaced(old.id(), stamp, had);
      }
      log.add(new ObjectVersion(old.id(), seq));
    }
    regrouped.forEach(set -> setLog.add(new ObjectVersion(set, seq)));
    regrouped.clear();
    while (setLog.size() > MOST_LOGGED) {
      setsLoggedAfter = setLog.remove().version();
    }
    while (log.size() > MOST_LOGGED) {
      loggedAfter = log.remove().version();
    }
    answerWaiters();
  }

  @Override
  public void membersChanged(long set, IdSet flipped) {
    transactions.values().forEach(transaction -> transaction.noteFlipped(set, flipped));
    regrouped.add(set);
  }

  @Override
  public IdSet held() {
    IdSet held = IdSet.union(holdings.values());
    transactions.values().forEach(transaction -> transaction.addHeldTo(held));
    return held;
  }

  @Override
  public void addStubsTo(StubSet all) {
    stubs.addTo(all);
    transactions.values().forEach(transaction -> transaction.addStubsTo(all));
  }

  @Override
  public IdSet takeRecent() {
    IdSet taken = recent;
    recent = new IdSet();
    return taken;
  }

  private void answerWaiters() {
    for (Waiter waiter : List.copyOf(waiters)) {
      List<ObjectVersion> changed =
          waiter.since() < setsLoggedAfter ? null : changedSince(waiter.since());
      if (changed != null && !setLog.isEmpty()) {
        changed =
            Stream.concat(changed.stream(), latestIn(setLog, waiter.since()).stream()).toList();
      }
      if (changed == null || !changed.isEmpty()) {
        IdSet ids =
            changed == null
                ? held()
                : IdSet.of(changed.stream().mapToLong(ObjectVersion::id).toArray());
        waiter.answer().complete(new Changes(seq, ids.boxed()));
      }
    }
    waiters.removeIf(waiter -> waiter.answer().isDone());
  }

  private @Nullable List<ObjectVersion> changedSince(long since) {
    return since < loggedAfter ? null : latestIn(log, since);
  }

  private static List<ObjectVersion> latestIn(Deque<ObjectVersion> log, long since) {
    Map<Long, ObjectVersion> latest = new HashMap<>();
    for (Iterator<ObjectVersion> newestFirst = log.descendingIterator(); newestFirst.hasNext(); ) {
      ObjectVersion change = newestFirst.next();
      if (change.version() <= since) {
        break;
      }
      latest.putIfAbsent(change.id(), change);
    }
    return List.copyOf(latest.values());
  }
}
