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

/** Repeats the server's background jobs, each on a thread of its own. Thread-safe. */
final class BackgroundJobs implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(BackgroundJobs.class.getName());

  private final List<ScheduledExecutorService> threads = new CopyOnWriteArrayList<>();

  /** Repeats a job even after it fails. The same failure is not logged twice in a row. */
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

  /** Like {@link #every}, but first runs the job once on the caller's thread. */
  void nowAndEvery(Duration pause, String name, Runnable work) {
    run(name, work, new AtomicReference<>(""));
    every(pause, name, work);
  }

  /** Starts no more runs. A run that is under way is not interrupted. */
  @Override
  public void close() {
    threads.forEach(ScheduledExecutorService::shutdown);
  }

  private static void run(String name, Runnable work, AtomicReference<String> lastFault) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      // The component that an outage strikes reports the outage itself.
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
