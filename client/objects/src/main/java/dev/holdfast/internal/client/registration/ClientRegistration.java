package dev.holdfast.internal.client.registration;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.cache.SharedCache;
import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.registration.StubCounts;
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
import org.jspecify.annotations.Nullable;

/**
 * Keeps a store registered with its service, and reports in the background which objects the
 * program still holds. Thread-safe.
 */
public final class ClientRegistration {
  static final System.Logger LOG = System.getLogger(ClientRegistration.class.getName());
  private static final Duration USUAL_INTERVAL = Duration.ofSeconds(10);
  private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

  /** Reports are spaced to take about one part in this many of the time. */
  private static final int TIME_SHARE = 50;

  /** Something that holds objects, such as a workspace. */
  public interface Holder {
    /** The lock that is held from before each stamped call until its answer is taken in. */
    ReentrantLock lock();

    /** Adds the held objects, and their references into peers. The caller holds the lock. */
    void addHeldTo(HeldReferences held);
  }

  /** One registration's id, and the highest stamp that the service has given it. */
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

  /** The holders that share the memory budget. A closed workspace may stay uncollected for long. */
  private final Set<Holder> active =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  private final ScheduledThreadPoolExecutor reporter =
      new ScheduledThreadPoolExecutor(
          1, new DaemonThreads("holdfast-reporter"), new ThreadPoolExecutor.DiscardPolicy());
  private final Object reporting = new Object();
  private volatile Registration registration;

  /** From the last receipt. Null if the service takes no list of stubs. */
  private volatile @Nullable StubCounts stubCounts;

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

  /** Adds a holder, which counts until the JVM collects it. */
  public void add(Holder holder) {
    holders.add(holder);
    active.add(holder);
    countActive();
  }

  /** Notes that a holder has no more transactions. It still holds its objects. */
  public void retire(Holder holder) {
    active.remove(holder);
    countActive();
  }

  /** About how many holders are not retired; at least 1. */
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

  /** Releases at once all objects but those that the program's instances need. */
  public void releaseNow() {
    // Wait for the answers in flight, which would fill the cache again.
    holders().forEach(holder -> whileLocked(holder, registration, () -> {}));
    cache.clear();
    report();
  }

  public Registration current() {
    return registration;
  }

  /** After an {@code EXPIRED} error, registers again if it was the registration that expired. */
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
      // Only held objects may be cached, since an instance made from the cache is not fetched.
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

  /** Renews the lease with stamp 0, which releases nothing and never overrides a real report. */
  private void renew(Registration current) {
    HoldingsReceipt receipt =
        service.report(
            current.id(), new HoldingsReport(0, List.of(), List.of(), seenTerms.guard()));
    takeIn(receipt, current);
  }

  private void takeIn(HoldingsReceipt receipt, Registration current) {
    current.note(OptionalLong.of(receipt.stamp()));
    stubCounts = receipt.stubs();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // reportQuietly handles every failure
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
        // A server that was taken back to the first release refuses stubs, as a renewal will show.
        e.rethrowUnless(ErrorCode.EXPIRED, ErrorCode.INVALID);
        recover();
        // After a restart the service waits for a report, and a caller may wait for the release.
        if (reportOnce()) {
          reportOnce();
        }
      }
    }
  }

  /** Sends one report, and returns whether the service wants another. */
  private boolean reportOnce() {
    Registration current = registration;
    long stamp = current.stamp().get();
    List<Holder> all = holders();

    // First wait until every answer with a lower stamp is taken in. Then read the cache before the
    // workspaces, because objects move in that direction.
    all.forEach(holder -> whileLocked(holder, current, () -> {}));
    HeldReferences held = new HeldReferences();
    cache.age();
    cache.addHeldTo(held);
    holders().forEach(holder -> whileLocked(holder, current, () -> holder.addHeldTo(held)));
    StubCounts counts = stubCounts;
    if (!held.stubs().isEmpty() || (counts != null && counts.held() > 0)) {
      // A commit moves a record the other way, with references that it did not send again.
      cache.addHeldTo(held);
    }
    HoldingsReport report =
        new HoldingsReport(stamp, held.ids().boxed(), List.of(), seenTerms.guard());
    HoldingsReceipt receipt =
        service.report(
            current.id(), counts == null ? report : report.withStubs(held.stubs().boxed()));
    takeIn(receipt, current);
    receipt.gone().forEach(cache::remove);
    return receipt.reportAgain();
  }

  /** Renews the lease while it waits, since a large commit can keep its lock for longer. */
  private void whileLocked(Holder holder, Registration current, Runnable action) {
    try {
      while (!holder.lock().tryLock(settings.lease().toMillis() / 4, TimeUnit.MILLISECONDS)) {
        renew(current);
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
