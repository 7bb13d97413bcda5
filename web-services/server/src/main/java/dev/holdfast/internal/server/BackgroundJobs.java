package dev.holdfast.internal.server;

import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

/** Repeats the server's background work, each piece on a thread of its own. Thread-safe. */
final class BackgroundJobs implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(BackgroundJobs.class.getName());

  private final List<ScheduledExecutorService> threads = new CopyOnWriteArrayList<>();

  /** A fault is logged when it first shows, and the work is tried again. */
  @SuppressWarnings("FutureReturnValueIgnored") // run() reports what goes wrong
  void every(Duration pause, String name, Runnable work) {
    ScheduledExecutorService thread =
        Executors.newSingleThreadScheduledExecutor(new DaemonThreads("holdfast-" + name));
    threads.add(thread);
    AtomicReference<String> lastFault = new AtomicReference<>("");
    thread.scheduleWithFixedDelay(
        () -> run(name, work, lastFault),
        pause.toMillis(),
        pause.toMillis(),
        TimeUnit.MILLISECONDS);
  }

  /** The first time is on the caller's thread. */
  void nowAndEvery(Duration pause, String name, Runnable work) {
    run(name, work, new AtomicReference<>(""));
    every(pause, name, work);
  }

  /** Work under way ends by itself. */
  @Override
  public void close() {
    threads.forEach(ScheduledExecutorService::shutdown);
  }

  private static void run(String name, Runnable work, AtomicReference<String> lastFault) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      // An outage is reported by the part that it strikes.
      boolean outage = e instanceof StoreException known && known.code() == ErrorCode.UNAVAILABLE;
      if (!e.toString().equals(lastFault.getAndSet(e.toString()))) {
        LOG.log(
            outage ? System.Logger.Level.DEBUG : System.Logger.Level.ERROR,
            "the background work \"" + name + "\" failed",
            e);
      }
    }
  }
}
