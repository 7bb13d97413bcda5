package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Runs all of a replica's work with its server. The work is split into steps that take turns, so a
 * program's fetch never waits for a whole sync. Thread-safe.
 */
public final class Sync {
  private static final int MOST_EXPIRIES = 3;
  private static final int MOST_FUTILE_PUSHES = 100;
  private static final int MOST_UNACKNOWLEDGED = 4_000;
  private static final Duration COLLECTION_INTERVAL = Duration.ofMinutes(1);

  /** Collections take at most about {@code 1 / TIME_SHARE} of the time. */
  private static final int TIME_SHARE = 50;

  /**
   * The settings of a replica.
   *
   * @param home the server's address, which tells a wrong server from a recreated service
   * @param model the program's model version, or 0 if it has none
   * @param workBytes the heap that a merge may take before it goes on on disk
   */
  public record Settings(
      String home, String name, Duration lease, long limitBytes, int model, int workBytes) {}

  private final LocalStore store;
  private final ServerConnection connection;
  private final Puller puller;
  private final Pusher pusher;
  private final CopyLoader loader;
  private final ReplicaRegistration registration;
  private final LocalCollector collector;
  private final RuntimeEnvironment environment;
  private final InstantSource clock;
  private final Runnable afterPush;
  private final int model;
  private final ReentrantLock stepLock = new ReentrantLock(true);

  // Guarded by stepLock.
  private long collectAtMillis;
  private long releaseStubsAtMillis;
  private long localSeqAtRelease = -1;
  private long futileAboveBytes;
  private long pinsAtCollection;
  private boolean releaseDue;
  private boolean left;

  public Sync(
      LocalStore store,
      ObjectService server,
      MergeSettings mergeSettings,
      LocalCollector.ClientUsage usage,
      Settings settings,
      RuntimeEnvironment environment,
      Runnable afterPush) {
    this.store = store;
    this.afterPush = afterPush;
    this.model = settings.model();
    this.environment = environment;
    this.clock = environment.clock();
    this.connection = new ServerConnection(server, store, environment, settings.model());
    FetchedCopyWriter copyWriter = new FetchedCopyWriter(store);
    store.listen(copyWriter);
    this.puller =
        new Puller(store, connection, copyWriter, mergeSettings, settings.workBytes(), environment);
    this.pusher =
        new Pusher(
            store,
            connection,
            puller,
            new LocalLinks(store, usage),
            mergeSettings.structures(),
            clock);
    this.loader = new CopyLoader(store, connection, copyWriter, puller);
    this.collector = new LocalCollector(store, usage, settings.limitBytes());
    this.registration =
        new ReplicaRegistration(store, connection, pusher, puller, collector, settings);
    this.collectAtMillis = clock.millis() + COLLECTION_INTERVAL.toMillis();
  }

  public boolean isOnline() {
    return connection.isOnline();
  }

  /** Pushes the commits made so far, pulls, fetches the pinned objects, and releases stubs. */
  public void run() {
    exchange();
    step(this::releaseStubs);
  }

  /** As {@link #run}, but spaces the releases of stubs, since each takes a scan of all copies. */
  public void runInBackground() {
    exchange();
    step(() -> clock.millis() < releaseStubsAtMillis || releaseStubs());
  }

  /** Pushes the commits made so far. */
  public void push() {
    long end = store.position().nextNumber;
    long last = 0;
    int futile = 0;
    if (headNumber() < end) {
      withStepLock(
          () -> {
            pusher.begin();
            return true;
          });
    }
    for (long head = headNumber(); head < end; head = headNumber()) {
      futile = head == last ? futile + 1 : 0;
      last = head;
      if (futile == MOST_FUTILE_PUSHES) {
        throw new StoreException(
            ErrorCode.CONFLICT,
            "others change the objects of commit "
                + head
                + " faster than it can be merged; it waits for the next sync");
      }
      step(
          () -> {
            pusher.advance();
            if (store.position().unacknowledgedCount() >= MOST_UNACKNOWLEDGED) {
              acknowledge();
            }
            return true;
          });
      afterPush.run();
    }
  }

  /** Checks anew that the server is the one that the replica's ids came from, or follows it. */
  public void confirm() {
    withStepLock(
        () -> {
          registration.invalidate();
          return true;
        });
    step(() -> true);
  }

  /** Fetches the first object that a request names into the replica. */
  public void load(FetchRequest request) {
    step(
        () -> {
          makeRoom();
          pusher.settle();
          loader.load(request);
          return true;
        });
  }

  /** Puts a set-aside commit back into the outbox, with the commits that build on it. */
  public void retry(long number, Resolver resolver) {
    step(
        () -> {
          pusher.settle();
          IdSet numbers = store.locked(() -> store.setAsideCommits().withDependents(number));
          SetAsideCommit.Reason reason =
              store.locked(() -> store.setAsideCommits().view(number).reason().kind());
          // One opening for all of them, since the server keeps an entry for each opening.
          String opening = environment.newId();
          puller.pull(
              Puller.Plan.rebasing(
                  rebase ->
                      rebase.retry(
                          new Rebase.Retry(
                              numbers,
                              resolver,
                              opening,
                              reason == SetAsideCommit.Reason.UNLINKS_CHANGES))));
          return true;
        });
  }

  /** Calls the server outside any step, for a call that concerns no object. */
  public <T> T call(Function<ObjectService, T> call) {
    return connection.call(call);
  }

  /** Throws if the service demands a newer model than the program has. */
  public void checkModel() {
    int least = connection.hasTerms() ? connection.call(ObjectService::leastModel) : 0;
    if (least > model) {
      throw new StoreException(
          ErrorCode.OUTDATED,
          "the service demands model version %d or later, and this program has version %d; update the program, which will then send the commits that wait"
              .formatted(least, model));
    }
  }

  public void discard(long number) {
    withStepLock(
        () -> {
          store.write(
              batch -> {
                store.setAsideCommits().require(number);
                store.setAsideCommits().remove(number, batch);
              });
          // The objects that the commit created are garbage now, and may refer into peers.
          localSeqAtRelease = -1;
          collectAtMillis = registration.holdsStubs() ? 0 : collectAtMillis;
          return true;
        });
  }

  /** Drops unneeded copies, and returns their number. The next sync releases them. */
  public long collect() {
    return withStepLock(this::collectNow);
  }

  /** Throws if the replica is over its size limit and cannot drop enough copies. */
  public void requireRoom() {
    if (collector.isOverLimit() && !withStepLock(this::makeRoom)) {
      throw full();
    }
  }

  /** Ends the registration. Later steps are refused, since they would register again. */
  public void leave() {
    step(
        () -> {
          registration.leave();
          left = true;
          return true;
        });
  }

  /** Makes the current step fail at its next call to the server, and all later steps too. */
  public void stop() {
    connection.stop();
  }

  /** Completes when an object that the replica holds has changed, or after the wait. */
  public CompletableFuture<Changes> awaitChanges(Duration wait) {
    return connection.changes(wait);
  }

  private void exchange() {
    push();
    step(
        () -> {
          pusher.settle();
          puller.pull(Puller.Plan.PLAIN);
          return true;
        });
    while (step(this::loadPinned)) {
      store.checkUsable();
    }
    step(this::collectAndRenew);
  }

  private long headNumber() {
    return store.locked(() -> store.outbox().nextNumber(0));
  }

  private boolean loadPinned() {
    List<Long> missing = loader.missingOfPins();
    if (missing.isEmpty()) {
      return false;
    }
    if (!makeRoom()) {
      throw full();
    }
    pusher.settle();
    loader.loadPinned(missing);
    return true;
  }

  private boolean collectAndRenew() {
    makeRoom();
    if (clock.millis() >= collectAtMillis && store.position().localSeq != localSeqAtRelease) {
      collectNow();
    }
    pusher.settle();
    if (releaseDue) {
      IdSet known = registration.report();
      store.write(
          batch -> {
            known.addAll(collector.roots());
            known.addAll(store.dropped().mentioned());
            if (store.position().usesSets) {
              known.addAll(store.pushedMembers().mentionedAfter(0));
            }
            store.ids().keepOnly(known, batch);
          });
      releaseDue = false;
      localSeqAtRelease = store.position().localSeq;
    }
    // Renew even with no key to acknowledge: a pull that fetches nothing does not renew.
    acknowledge();
    return true;
  }

  private boolean releaseStubs() {
    long start = clock.millis();
    if (registration.hasSurplusStubs()) {
      pusher.settle();
      registration.report();
    }
    releaseStubsAtMillis = start + (clock.millis() - start) * TIME_SHARE;
    return true;
  }

  private void acknowledge() {
    SyncPosition position = store.position();
    connection.renew(position.unacknowledgedKeys());
    if (!position.unacknowledged.isEmpty()) {
      store.write(batch -> batch.position().unacknowledged.clear());
    }
  }

  /** Collects if that may help, and returns whether the replica is within its size limit. */
  private boolean makeRoom() {
    if (collector.isOverLimit()
        && (store.position().bytes > futileAboveBytes
            || clock.millis() >= collectAtMillis
            || store.pins().ids().size() != pinsAtCollection)) {
      collectNow();
    }
    return !collector.isOverLimit();
  }

  private long collectNow() {
    long start = clock.millis();
    long dropped = collector.collect();
    store.runLocked(() -> store.pins().startOver());
    releaseDue = true;
    pinsAtCollection = store.pins().ids().size();
    // If all copies are needed, collecting again for each fetch would make the replica crawl.
    futileAboveBytes =
        collector.isOverLimit() ? store.position().bytes + collector.limitBytes() / 8 : 0;
    collectAtMillis =
        clock.millis()
            + Math.max(COLLECTION_INTERVAL.toMillis(), (clock.millis() - start) * TIME_SHARE);
    return dropped;
  }

  private StoreException full() {
    return new StoreException(
        ErrorCode.STORAGE_FULL,
        "what is pinned, in use or not yet pushed takes more than the replica's limit of %d bytes; sync, unpin something, or raise the limit"
            .formatted(collector.limitBytes()));
  }

  private boolean step(BooleanSupplier work) {
    return withStepLock(
        () -> {
          if (left) {
            throw StoreException.invalid("the replica has left its server");
          }
          for (int expiries = 0; ; expiries++) {
            try {
              registration.confirm();
              return work.getAsBoolean();
            } catch (StoreException e) {
              registration.invalidate();
              if (e.code() != ErrorCode.EXPIRED || expiries == MOST_EXPIRIES) {
                throw e;
              }
            }
          }
        });
  }

  private <T> T withStepLock(Supplier<T> work) {
    if (stepLock.isHeldByCurrentThread()) {
      throw StoreException.invalid(
          "a resolver runs in the middle of a sync, and cannot use the store");
    }
    stepLock.lock();
    try {
      store.checkUsable();
      return work.get();
    } finally {
      stepLock.unlock();
    }
  }
}
