package dev.holdfast.internal.benchmarks.trial;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;

/** Counts the bytes that all threads allocate on the heap. Not thread-safe. */
final class Allocations {
  private final ThreadMXBean threads = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
  private long bytes;

  /** Wraps work in a count. The bytes of a thread that ends before the work does are missed. */
  Runnable counting(Runnable work) {
    return () -> {
      Map<Long, Long> before = byThread();
      work.run();
      bytes = 0;
      byThread().forEach((thread, total) -> bytes += total - before.getOrDefault(thread, 0L));
    };
  }

  /** Returns the bytes that the last work allocated, divided by the number of objects. */
  double bytesEach(int objects) {
    return (double) bytes / objects;
  }

  private Map<Long, Long> byThread() {
    long[] ids = threads.getAllThreadIds();
    long[] totals = threads.getThreadAllocatedBytes(ids);
    Map<Long, Long> byThread = new HashMap<>();
    for (int i = 0; i < ids.length; i++) {
      if (totals[i] >= 0) {
        byThread.put(ids[i], totals[i]);
      }
    }
    return byThread;
  }
}
