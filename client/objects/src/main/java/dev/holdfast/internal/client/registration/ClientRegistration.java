package dev.holdfast.internal.client.registration;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.cache.SharedCache;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongConsumer;

/**
 * Keeps a store registered as a replica, and reports in the background what its program still
 * holds. Thread-safe.
 */
public final class ClientRegistration {
  static final System.Logger LOG = System.getLogger(ClientRegistration.class.getName());
  private static final Duration USUAL_INTERVAL = Duration.ofSeconds(10);
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

  /** Reports may take about one part in so many of the time. */
  private static final int TIME_SHARE = 50;

  /** Something that holds objects: a workspace. */
  public interface Holder {
    /** Held from before each call that has a stamp until its answer is taken in. */
    ReentrantLock lock();

    /** Called with the lock held. */
    void forEachHeld(LongConsumer visitor);
  }

  /** One life as a replica. */
  public record Registration(String id, AtomicLong stamp) {
    public void note(OptionalLong given) {
      given.ifPresent(value -> stamp.accumulateAndGet(value, Math::max));
    }
  }

  private final ObjectService service;
  private final SeenTerms seenTerms;
  private final RegistrationSettings settings;
  private final SharedCache cache;
  private final Set<Holder> holders =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  /**
   * The holders that share the memory. A closed workspace may wait long for the JVM's collector.
   */
  private final Set<Holder> active =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private final ScheduledThreadPoolExecutor reporter =
      new ScheduledThreadPoolExecutor(
          1, new DaemonThreads("holdfast-reporter"), new ThreadPoolExecutor.DiscardPolicy());
  private final Object reporting = new Object();
  private volatile Registration registration;
  private volatile int activeCount = 1;
  private boolean closed;

  public ClientRegistration(
      ObjectService service,
      SeenTerms seenTerms,
      RegistrationSettings settings,
      SharedCache cache) {
    this.service = service;
    this.seenTerms = seenTerms;
    this.settings = settings;
    this.cache = cache;
    this.registration = register();
    reporter.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    scheduleReport(interval(Duration.ZERO));
  }

  /** It counts until the JVM collects it. */
  public void add(Holder holder) {
    holders.add(holder);
    active.add(holder);
    countActive();
  }

  /** It holds its objects still, but has no more transactions. */
  public void retire(Holder holder) {
    active.remove(holder);
    countActive();
  }

  /** About how many are not retired; 1 at least. */
  public int activeCount() {
    return activeCount;
  }

  private void countActive() {
    activeCount = Math.max(active.size(), 1);
  }

  private List<Holder> holders() {
    countActive();
    synchronized (holders) {
      return List.copyOf(holders);
    }
  }

  /** Releases all but what the program's objects need, at once. */
  public void releaseNow() {
    // An answer that is on its way would fill the cache again.
    holders().forEach(holder -> whileLocked(holder, registration, () -> {}));
    cache.clear();
    report();
  }

  public Registration current() {
    return registration;
  }

  /** After something expired: finds out whether it was this replica, and if so registers again. */
  public synchronized void recover() {
    try {
      renew(registration);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.EXPIRED || closed) {
        throw e;
      }
      if (seenTerms.follow()) {
        recover();
        return;
      }
      // Only what is held may be cached: an object made from the cache is not fetched again.
      cache.clear();
      registration = register();
      reporter.execute(this::reportQuietly);
    }
  }

  public synchronized void close() {
    closed = true;
    reporter.shutdown();
    try {
      service.deregister(registration.id());
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "the replica is left to its lease", e);
    }
  }

  private Registration register() {
    Registration fresh = new Registration(service.register(settings), new AtomicLong());
    renew(fresh);
    return fresh;
  }

  /** Stamp 0 releases nothing, and once a real report is in it changes nothing at all. */
  private void renew(Registration replica) {
    HoldingsReceipt receipt =
        service.report(
            replica.id(), new HoldingsReport(0, List.of(), List.of(), seenTerms.guard()));
    replica.note(OptionalLong.of(receipt.stamp()));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // reportQuietly handles what can go wrong
  private void scheduleReport(Duration delay) {
    reporter.schedule(
        () -> {
          long start = System.nanoTime();
          boolean done = reportQuietly();
          Duration next = interval(Duration.ofNanos(System.nanoTime() - start));
          scheduleReport(done ? next : Collections.min(List.of(next, RETRY_INTERVAL)));
        },
        delay.toNanos(),
        TimeUnit.NANOSECONDS);
  }

  private Duration interval(Duration lastTook) {
    Duration affordable =
        Collections.max(List.of(USUAL_INTERVAL, lastTook.multipliedBy(TIME_SHARE)));
    return Collections.min(List.of(affordable, settings.lease().dividedBy(3)));
  }

  private boolean reportQuietly() {
    try {
      report();
      return true;
    } catch (RuntimeException | OutOfMemoryError e) {
      LOG.log(System.Logger.Level.DEBUG, "a report failed, and will be tried again", e);
      return false;
    }
  }

  private void report() {
    synchronized (reporting) {
      try {
        if (reportOnce()) {
          reportOnce();
        }
      } catch (StoreException e) {
        if (e.code() != ErrorCode.EXPIRED) {
          throw e;
        }
        recover();
        // After a restart the service waits for a report, and a caller may wait for the release.
        if (reportOnce()) {
          reportOnce();
        }
      }
    }
  }

  /** Returns whether the service wants another. */
  private boolean reportOnce() {
    Registration replica = registration;
    long stamp = replica.stamp().get();
    List<Holder> all = holders();

    // First every answer with a lower stamp is taken in. Then the cache comes before the
    // workspaces, because that is the way that objects move.
    all.forEach(holder -> whileLocked(holder, replica, () -> {}));
    IdSet held = cache.age();
    holders().forEach(holder -> whileLocked(holder, replica, () -> holder.forEachHeld(held::add)));
    HoldingsReceipt receipt =
        service.report(
            replica.id(), new HoldingsReport(stamp, held.boxed(), List.of(), seenTerms.guard()));
    replica.note(OptionalLong.of(receipt.stamp()));
    receipt.gone().forEach(cache::remove);
    return receipt.reportAgain();
  }

  /** A large commit can keep its lock for longer than the lease. */
  private void whileLocked(Holder holder, Registration replica, Runnable action) {
    try {
      while (!holder.lock().tryLock(settings.lease().toMillis() / 4, TimeUnit.MILLISECONDS)) {
        renew(replica);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new HoldfastException("interrupted while reporting what this program holds", e);
    }
    try {
      action.run();
    } finally {
      holder.lock().unlock();
    }
  }
}
