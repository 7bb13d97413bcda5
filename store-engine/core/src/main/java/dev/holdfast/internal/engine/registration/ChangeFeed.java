package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.collector.Sweeper;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.ErrorCode;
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
 * Tells which objects changed after a commit: from memory if that was lately, and else from the
 * versions in their records, so it needs no log. Those who wait take no thread. Thread-safe.
 */
public final class ChangeFeed implements BatchListener {
  private static final int MOST_INVALIDATED = 10_000;

  private final Store store;
  private final ClientRegistry registry;
  private final Holdings holdings;
  private final Sweeper sweeper;
  private final Scheduler.Lane timer;

  // Guarded by the store's lock.
  private final RecentCommits recent;
  private final NavigableSet<Waiter> waiters =
      new TreeSet<>(
          Comparator.<Waiter, Instant>comparing(it -> it.deadline)
              .thenComparingLong(it -> it.number));

  /** When the timer will look at deadlines. A task for each waiter would outlast its answer. */
  private final NavigableSet<Instant> alarms = new TreeSet<>();

  private long waitersEver;
  private int replicaCount;
  private boolean reviewScheduled;
  private boolean closed;

  private static final class Waiter {
    private final long number;
    private final Instant deadline;
    private final @Nullable String replica;
    private final CompletableFuture<Changes> answer = new CompletableFuture<>();

    /** Nothing that it cares for changed up to this commit. */
    private volatile long seq;

    Waiter(long number, Instant deadline, @Nullable String replica, long seq) {
      this.number = number;
      this.deadline = deadline;
      this.replica = replica;
      this.seq = seq;
    }
  }

  public ChangeFeed(
      Store store,
      ClientRegistry registry,
      Holdings holdings,
      Sweeper sweeper,
      Scheduler.Lane timer) {
    this.store = store;
    this.registry = registry;
    this.holdings = holdings;
    this.sweeper = sweeper;
    this.timer = timer;
    this.replicaCount = registry.all().size();
    this.recent = new RecentCommits(store.position().seq());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // only tidies up
  public CompletableFuture<Changes> changes(long since, @Nullable String replica, Duration wait) {
    if (replica != null) {
      // First, since after a restore "since" may be wrong only because the replica is over.
      registry.check(replica);
    }
    check(since, wait);
    Changes found = find(since, replica);
    if (!found.changed().isEmpty() || wait.isZero()) {
      return CompletableFuture.completedFuture(found);
    }
    Waiter waiter;
    synchronized (store) {
      if (closed) {
        throw Store.closedException();
      }
      if (waiters.size() >= Limits.WAITING_CLIENTS) {
        throw new StoreException(
            ErrorCode.TOO_MANY,
            "the limit of " + Limits.WAITING_CLIENTS + " clients waiting for changes is reached");
      }
      waiter = new Waiter(waitersEver++, now().plus(wait), replica, found.seq());
      waiters.add(waiter);
      setAlarm();
      if (store.position().seq() > found.seq()) {
        scheduleReview();
      }
    }
    waiter.answer.whenComplete((changes, failure) -> forget(waiter));

    return waiter.answer;
  }

  /** What a cache must drop, if that is known and little. Call it under the store's lock. */
  public @Nullable List<ObjectVersion> rewrittenSince(long since) {
    return since > store.position().seq() ? null : recent.rewrittenSince(since, MOST_INVALIDATED);
  }

  @Override
  public void published(Batch batch) {
    batch.written().forEach(recent::add);
    boolean replicaEnded = registry.all().size() < replicaCount;
    replicaCount = registry.all().size();
    if ((replicaEnded || !batch.written().isEmpty()) && !waiters.isEmpty()) {
      scheduleReview();
    }
  }

  public void close() {
    synchronized (store) {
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

  private Changes find(long since, @Nullable String replica) {
    synchronized (store) {
      IdSet written = recent.since(since);
      if (written != null) {
        return new Changes(store.position().seq(), ofInterest(written, replica).boxed());
      }
    }
    return sweeper.whileHeld(() -> findByVersion(since, replica));
  }

  /** It may also name objects that change while it reads, which does no harm. */
  private Changes findByVersion(long since, @Nullable String replica) {
    long seq;
    IdSet unread;
    synchronized (store) {
      seq = store.position().seq();
      unread = ofInterest(store.idsInUse().readable(), replica);
    }
    IdSet changed = new IdSet();
    RecordReader reader = store.records().reader();
    reader.drain(
        unread,
        store.settings().stepObjects(),
        record -> {
          if (store.records().version(record) > since) {
            changed.add(record.id());
          }
        });
    return new Changes(seq, changed.boxed());
  }

  /** A replica whose holdings a restart lost is told of everything. */
  private IdSet ofInterest(IdSet ids, @Nullable String id) {
    IdSet readable = ids.intersection(store.idsInUse().readable());
    if (id == null || registry.isUnreported(registry.require(id))) {
      return readable;
    }
    IdSet held = new IdSet();
    holdings.of(id).values().forEach(set -> held.addAll(set.intersection(readable)));
    return held;
  }

  /** Makes sure that an alarm rings no later than the first deadline. */
  private void setAlarm() {
    if (!waiters.isEmpty() && alarms.floor(waiters.first().deadline) == null) {
      Instant at = waiters.first().deadline;
      alarms.add(at);
      timer.schedule(Duration.between(now(), at), () -> ring(at));
    }
  }

  private void ring(Instant at) {
    List<Waiter> due;
    synchronized (store) {
      alarms.remove(at);
      due = waiters.stream().takeWhile(waiter -> !waiter.deadline.isAfter(at)).toList();
      due.forEach(waiters::remove);
      setAlarm();
    }
    due.forEach(waiter -> review(waiter, changes -> true));
  }

  private Instant now() {
    return store.environment().clock().instant();
  }

  private void scheduleReview() {
    if (!reviewScheduled) {
      reviewScheduled = true;
      timer.execute(this::reviewAll);
    }
  }

  private void reviewAll() {
    synchronized (store) {
      reviewScheduled = false;
    }
    waiting().forEach(waiter -> review(waiter, changes -> !changes.changed().isEmpty()));
  }

  private void review(Waiter waiter, Predicate<Changes> enough) {
    if (waiter.answer.isDone()) {
      return;
    }
    try {
      Changes found = find(waiter.seq, waiter.replica);
      waiter.seq = found.seq();
      if (enough.test(found)) {
        waiter.answer.complete(found);
      }
    } catch (RuntimeException e) {
      waiter.answer.completeExceptionally(RuntimeEnvironment.failure(e));
    }
  }

  private List<Waiter> waiting() {
    synchronized (store) {
      return List.copyOf(waiters);
    }
  }

  private void forget(Waiter waiter) {
    synchronized (store) {
      waiters.remove(waiter);
    }
  }
}
