package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.spi.Scheduler;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs one daemon thread for each lane that has work. */
final class ThreadScheduler implements Scheduler {
  private static final System.Logger LOG = System.getLogger(ThreadScheduler.class.getName());

  private final Map<Object, ScheduledThreadPoolExecutor> executors = new ConcurrentHashMap<>();
  private final YieldingWait forAnswer = new YieldingWait();
  private volatile boolean closed;

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // run() reports what a task throws
  public Lane lane(String name) {
    Object key = new Object();
    ScheduledThreadPoolExecutor executor =
        new ScheduledThreadPoolExecutor(
            1,
            task -> {
              Thread thread = new LaneThread(task, "holdfast-" + name, key);
              thread.setDaemon(true);
              return thread;
            },
            new ThreadPoolExecutor.DiscardPolicy());
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    executor.setKeepAliveTime(1, TimeUnit.MINUTES);
    executor.allowCoreThreadTimeOut(true);
    executors.put(key, executor);
    YieldingWait forTask = new YieldingWait();
    AtomicInteger due = new AtomicInteger();
    return (delay, task) -> {
      int counted = delay.isZero() ? 1 : 0;
      executor.schedule(
          () -> {
            due.addAndGet(-counted);
            run(task);
            forTask.tryUntil(() -> due.get() > 0);
          },
          delay.toNanos(),
          TimeUnit.NANOSECONDS);
      due.addAndGet(counted);
    };
  }

  private void run(Runnable task) {
    try {
      if (!closed) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      LOG.log(System.Logger.Level.ERROR, "a background task failed", e);
    }
  }

  @Override
  public void await(CompletableFuture<?> future) {
    forAnswer.tryUntil(future::isDone);
    future.handle((result, failure) -> true).join();
  }

  @Override
  public void close() {
    closed = true;
    executors.values().forEach(ScheduledThreadPoolExecutor::shutdown);
    if (Thread.currentThread() instanceof LaneThread own) {
      // A listener may close its store, and cannot wait for itself.
      executors.remove(own.lane);
    }
    boolean interrupted = false;
    for (ScheduledThreadPoolExecutor executor : executors.values()) {
      // The storage closes next, so a running task must end first, even after an interrupt.
      while (!executor.isTerminated()) {
        try {
          executor.awaitTermination(1, TimeUnit.MINUTES);
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static final class LaneThread extends Thread {
    private final Object lane;

    LaneThread(Runnable task, String name, Object lane) {
      super(task, name);
      this.lane = lane;
    }
  }
}
