package dev.holdfast.internal.client.policy;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;

/** Measures the heap that was free after the JVM's last collections, so garbage causes no swap. */
public final class HeapMeter {
  private HeapMeter() {}

  public static void showIn(PolicyEngine engine) {
    engine.measure("heap.freeBytes", HeapMeter::freeBytes);
    engine.measure("heap.freePercent", () -> 100 * freeBytes() / Runtime.getRuntime().maxMemory());
  }

  private static long freeBytes() {
    long used = 0;
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      MemoryUsage usage = pool.getType() == MemoryType.HEAP ? pool.getCollectionUsage() : null;
      used += usage == null ? 0 : usage.getUsed();
    }
    return Runtime.getRuntime().maxMemory() - used;
  }
}
