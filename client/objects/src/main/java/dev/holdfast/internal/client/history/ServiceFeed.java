package dev.holdfast.internal.client.history;

import dev.holdfast.CommitFeed;
import dev.holdfast.HoldfastException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.PastCommit;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.session.CommitMark;
import dev.holdfast.internal.client.session.HistoryCalls;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.LoggedCommit;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Follows a service's log, one page at a time. A request for the log names no term, so the feed
 * takes a page only if the service's terms are the same before and after it. Not thread-safe.
 */
final class ServiceFeed implements CommitFeed {
  private static final Duration LONGEST_POLL = Duration.ofSeconds(20);

  private final HistoryCalls calls;
  private final Queue<LoggedCommit> page = new ArrayDeque<>();
  private CommitMark position;

  /** The terms under which the service is known to have the position and the page. */
  private Terms terms;

  ServiceFeed(HistoryCalls calls, CommitMark position) {
    this.calls = calls;
    this.position = position;
    this.terms = calls.ask(ObjectService::terms);
    calls.require(position);
    readPage();
  }

  static ServiceFeed after(HistoryCalls calls, long seq) {
    calls.requireSameService();
    long latest = calls.ask(ObjectService::info).seq();
    if (seq < 0 || seq > latest) {
      throw new HoldfastException("there is no commit %d; the last is %d".formatted(seq, latest));
    }
    CommitMark mark = calls.mark(seq);
    List<LoggedCommit> listed =
        calls.ask(it -> it.history().commits(CommitRange.before(seq + 1, 1)));
    return new ServiceFeed(
        calls,
        new CommitMark(
            seq, mark.epoch(), mark.term(), listed.isEmpty() ? null : listed.get(0).time()));
  }

  @Override
  public @Nullable PastCommit next(Duration wait) {
    long start = System.nanoTime();
    Backoff backoff = Backoff.forOutage();
    boolean endedEarly = false;
    while (page.isEmpty()) {
      readPage();
      Duration left = wait.minusNanos(System.nanoTime() - start);
      if (page.isEmpty()) {
        if (left.isNegative() || left.isZero()) {
          return null;
        }
        // A wait that ends early in vain, as through a relay that lags, must not spin.
        if (endedEarly) {
          backoff.pause();
        }
        Duration poll = left.compareTo(LONGEST_POLL) < 0 ? left : LONGEST_POLL;
        long asked = System.nanoTime();
        awaitChange(poll);
        endedEarly = System.nanoTime() - asked < poll.toNanos() / 2;
      }
    }
    LoggedCommit commit = page.remove();
    position = CommitMark.of(commit.seq(), position.epoch(), terms, commit.time());
    return new ListedCommit(calls, commit);
  }

  @Override
  public String position() {
    return position.toString();
  }

  private void readPage() {
    CommitRange range = CommitRange.after(position.seq(), Paging.PAGE);
    List<LoggedCommit> commits;
    do {
      try {
        commits = calls.ask(it -> it.history().commits(range));
      } catch (UnavailableException | NotAvailableOfflineException e) {
        throw e;
      } catch (HoldfastException e) {
        // If the service is another one now, that is the better reason.
        calls.require(position);
        throw e;
      }
    } while (wasReopened());
    page.addAll(commits);
  }

  private boolean wasReopened() {
    Terms now = calls.ask(ObjectService::terms);
    if (now.equals(terms)) {
      return false;
    }
    calls.require(position);
    terms = now;
    return true;
  }

  /** If a failure of the wait matters, the next request for the log meets it again. */
  private void awaitChange(Duration wait) {
    CompletableFuture<Changes> change =
        calls.ask(
            service -> {
              try {
                return service.changes(position.seq(), null, wait);
              } catch (StoreException e) {
                return CompletableFuture.failedFuture(e);
              }
            });
    try {
      change.get();
    } catch (ExecutionException | CancellationException e) {
      System.getLogger(ServiceFeed.class.getName())
          .log(System.Logger.Level.DEBUG, "waiting for a commit starts again", e);
    } catch (InterruptedException e) {
      change.cancel(false);
      Thread.currentThread().interrupt();
      throw new HoldfastException("interrupted while waiting for a commit", e);
    }
  }
}
