package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Tells which objects changed after a commit. It knows recent commits from memory, and otherwise
 * reads the versions in the records, so it needs no log. A waiting client takes no thread.
 * Thread-safe.
 */
public final class ChangeFeed implements BatchListener {
  private static final int MOST_INVALIDATED = 10_000;

  private final Store store;
  private final ClientRegistry registry;
  private final Holdings holdings;

  private final Scheduler.Lane timer;

  // Guarded by the store's lock.
  private final RecentCommits recent;
  private int clientCount;

  // Guarded by this, which may be entered under the store's lock.
  private final NavigableSet<Waiter> waiters =
      new TreeSet<>(
          Comparator.<Waiter, Instant>comparing(it -> it.deadline)
              .thenComparingLong(it -> it.number));

  /** The times at which the timer looks at deadlines. A task per waiter would outlast it. */
  private final NavigableSet<Instant> alarms = new TreeSet<>();

  private long waitersEver;
  private boolean reviewScheduled;
  private boolean closed;

  /** The objects that matter to a client, as of one commit. */
  private record Candidates(long seq, IdSet ids) {
    Changes asChanges() {
      return new Changes(seq, ids.boxed());
    }
  }

  private static final class Waiter {
    private final long number;
    private final Instant deadline;
    private final @Nullable String client;
    private final CompletableFuture<Changes> answer = new CompletableFuture<>();

    /** No object that matters to the waiter changed up to this commit. */
    private volatile long seq;

    Waiter(long number, Instant deadline, @Nullable String client, long seq) {
      this.number = number;
      this.deadline = deadline;
      this.client = client;
      this.seq = seq;
    }
  }

  public ChangeFeed(Store store, ClientRegistry registry, Holdings holdings, Scheduler.Lane timer) {

    this.store = store;
    this.registry = registry;
    this.holdings = holdings;

    this.timer = timer;
    this.clientCount = registry.size();
    this.recent = new RecentCommits(store.position().seq());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // only tidies up
  public CompletableFuture<Changes> changes(long since, @Nullable String client, Duration wait) {
    if (client != null) {
      // This comes first: after a restore, "since" may be wrong only because the client is over.
      registry.check(client);
    }
    check(since, wait);
    Changes found = find(since, client);
    if (!found.changed().isEmpty() || wait.isZero()) {
      return CompletableFuture.completedFuture(found);
    }
    Waiter waiter;
    synchronized (this) {
      if (closed) {
        throw Store.closedException();
      }
      if (waiters.size() >= Limits.WAITING_CLIENTS) {
        throw StoreException.tooMany(
            "the limit of " + Limits.WAITING_CLIENTS + " clients waiting for changes is reached");
      }
      waiter = new Waiter(waitersEver++, store.now().plus(wait), client, found.seq());
      waiters.add(waiter);
      setAlarm();
      if (store.position().seq() > found.seq()) {
        scheduleReview();
      }
    }
    waiter.answer.whenComplete((changes, failure) -> forget(waiter));

    return waiter.answer;
  }

  /**
   * Returns the objects that a cache must drop, or null if they are unknown or too many. The caller
   * must hold the store's lock.
   */
  public @Nullable List<ObjectVersion> rewrittenSince(long since) {
    return since > store.position().seq() ? null : recent.rewrittenSince(since, MOST_INVALIDATED);
  }

  /**
   * Returns a copy of the ids that the commits after this one wrote, or null if that is too long
   * ago.
   */
  public @Nullable IdSet writtenSince(long since) {
    return store.locked(() -> recent.since(since));
  }

  @Override
  public void published(Batch batch) {
    batch.written().forEach(recent::add);
    boolean clientEnded = registry.size() < clientCount;
    clientCount = registry.size();
    if (clientEnded || !batch.written().isEmpty()) {
      scheduleReview();
    }
  }

  public void close() {
    synchronized (this) {
      closed = true;
    }
    waiting().forEach(waiter -> waiter.answer.completeExceptionally(Store.closedException()));
  }

  private void check(long since, Duration wait) {
    long seq = store.position().seq();
    if (since < 0 || since > seq) {
      throw StoreException.invalid(
          "since is %d; it must be from 0 to the last commit, %d".formatted(since, seq));
    }
    if (wait.isNegative() || wait.compareTo(Limits.CHANGES_WAIT) > 0) {
      throw StoreException.invalid(
          "waitSeconds is %d; it must be from 0 to %d"
              .formatted(wait.toSeconds(), Limits.CHANGES_WAIT.toSeconds()));
    }
  }

  private Changes find(long since, @Nullable String client) {
    Changes found =
        store.locked(
            () -> {
              IdSet written = recent.since(since);
              return written == null
                  ? null
                  : ofInterest(store.readableAmong(written), client).asChanges();
            });
    return found != null ? found : store.withSweepHeld(() -> findByVersion(since, client));
  }

  /** The result may also name objects that change during the reading, which does no harm. */
  private Changes findByVersion(long since, @Nullable String client) {
    Candidates unread = store.locked(() -> ofInterest(store.readableIds(), client));
    IdSet changed = new IdSet();
    try (SetStore.Lease lease = store.sets().lease()) {
      SetTable sets = lease.table();
      sets.ids()
          .intersection(unread.ids())
          .forEach(
              set -> {
                if (sets.sizeOf(set).seq() > since) {
                  changed.add(set);
                }
              });
    }
    RecordReader reader = store.records().reader();
    reader.drain(
        unread.ids(),
        store.settings().stepObjects(),
        record -> {
          if (store.records().version(record) > since) {
            changed.add(record.id());
          }
        });
    return new Changes(unread.seq(), changed.boxed());
  }

  /** A client whose holdings a restart lost is told of everything. Needs the store's lock. */
  private Candidates ofInterest(IdSet readable, @Nullable String id) {
    return new Candidates(
        store.position().seq(),
        id == null || holdings.isUnreported(registry.require(id).id())
            ? readable
            : holdings.heldAmong(id, readable));
  }

  /** Makes sure that an alarm rings no later than the first deadline. */
  private void setAlarm() {
    if (!waiters.isEmpty() && alarms.floor(waiters.first().deadline) == null) {
      Instant at = waiters.first().deadline;
      alarms.add(at);
      timer.schedule(Duration.between(store.now(), at), () -> ring(at));
    }
  }

  private void ring(Instant at) {
    List<Waiter> due;
    synchronized (this) {
      alarms.remove(at);
      due = waiters.stream().takeWhile(waiter -> !waiter.deadline.isAfter(at)).toList();
      due.forEach(waiters::remove);
      setAlarm();
    }
    due.forEach(waiter -> review(waiter, changes -> true));
  }

  private synchronized void scheduleReview() {
    if (!reviewScheduled && !waiters.isEmpty()) {
      reviewScheduled = true;
      timer.execute(this::reviewAll);
    }
  }

  private void reviewAll() {
    synchronized (this) {
      reviewScheduled = false;
    }
    waiting().forEach(waiter -> review(waiter, changes -> !changes.changed().isEmpty()));
  }

  private void review(Waiter waiter, Predicate<Changes> enough) {
    if (waiter.answer.isDone()) {
      return;
    }
    try {
      Changes found = find(waiter.seq, waiter.client);
      waiter.seq = found.seq();
      if (enough.test(found)) {
        waiter.answer.complete(found);
      }
    } catch (RuntimeException e) {
      waiter.answer.completeExceptionally(RuntimeEnvironment.failure(e));
    }
  }

  private synchronized List<Waiter> waiting() {
    return List.copyOf(waiters);
  }

  private synchronized void forget(Waiter waiter) {
    waiters.remove(waiter);
  }
}
