package dev.holdfast.internal.xodus;

import java.lang.reflect.Field;
import java.util.Map;
import java.util.Objects;
import java.util.logging.Level;
import java.util.logging.Logger;
import jetbrains.exodus.core.execution.JobProcessor;
import jetbrains.exodus.core.execution.ThreadJobProcessorPool;
import jetbrains.exodus.env.EnvironmentConfig;
import jetbrains.exodus.io.SharedOpenFilesCache;
import jetbrains.exodus.log.Log;
import jetbrains.exodus.log.LogCache;
import jetbrains.exodus.log.SharedLogCache;
import jetbrains.exodus.util.DeferredIO;
import org.jspecify.annotations.Nullable;

/**
 * Manages the threads, page cache and logger that Xodus shares within a class loader. The program
 * may have Xodus environments of its own beside ours.
 */
final class XodusRuntime {
  /** A random read that misses the cache loads one page, so the default of 64 KiB is slow. */
  static final int PAGE_BYTES = 16 << 10;

  private static final long MAX_CACHE_BYTES = 1L << 30;

  /** With the default of two pages to a slot, pages evict each other in a half-empty cache. */
  private static final int CACHE_GENERATIONS = 8;

  // Held here because a logger that nobody holds forgets its level.
  private static final Logger XODUS_LOGGER = Logger.getLogger("jetbrains.exodus");

  /** The cache of all our stores. Xodus's own shared cache has the page size of its first user. */
  private static @Nullable LogCache cache;

  private static int openStores;

  /** Whether Xodus's threads ran before the first of our stores was opened. */
  private static boolean areThreadsForeign;

  private XodusRuntime() {}

  /** Must be called before a store opens. */
  static synchronized void enter() {
    if (openStores++ > 0) {
      return;
    }
    areThreadsForeign =
        ThreadJobProcessorPool.getProcessors().stream().anyMatch(each -> !each.isFinished());
    if (XODUS_LOGGER.getLevel() == null && !areThreadsForeign) {
      // Xodus logs routine work, and each failure that it then throws anyway.
      XODUS_LOGGER.setLevel(Level.OFF);
    }
    // Xodus would set this as it opens a log, but a torn end is cut before that.
    SharedOpenFilesCache.setSize(EnvironmentConfig.DEFAULT.getLogCacheOpenFilesCount());
    ThreadJobProcessorPool.getProcessors().forEach(JobProcessor::start);
  }

  /**
   * Must be called after a store has closed. The last store ends Xodus's threads, unless the
   * program uses them too. They would keep an undeployed application in memory.
   */
  static synchronized void leave() {
    if (--openStores > 0 || areThreadsForeign || read(Log.class, "sharedCache") != null) {
      return;
    }
    JobProcessor spawner =
        (JobProcessor) Objects.requireNonNull(read(ThreadJobProcessorPool.class, "SPAWNER"));
    // Each processor asks the spawner for a spare thread as it ends.
    spawner.start();
    ThreadJobProcessorPool.getProcessors().forEach(JobProcessor::finish);
    spawner.finish();
    // An environment that is opened later must get new processors. The timer cannot be replaced.
    Map<?, ?> pool =
        (Map<?, ?>) Objects.requireNonNull(read(ThreadJobProcessorPool.class, "PROCESSORS"));
    pool.keySet().removeIf(name -> !String.valueOf(name).contains("timer"));
    write(DeferredIO.class, "deferredIOProcessor", null, null);
  }

  /** Sets the log's cache by reflection, since Xodus has no method for that. */
  static synchronized void useOurCache(Log log) {
    // The cache is made no earlier, since it starts one of Xodus's threads.
    if (cache == null) {
      cache =
          new SharedLogCache(
              Math.min(Runtime.getRuntime().maxMemory() / 5, MAX_CACHE_BYTES),
              PAGE_BYTES,
              EnvironmentConfig.DEFAULT.isLogCacheNonBlocking(),
              EnvironmentConfig.DEFAULT.getLogCacheUseSoftReferences(),
              CACHE_GENERATIONS);
    }
    write(Log.class, "cache", log, cache);
  }

  private static @Nullable Object read(Class<?> owner, String name) {
    try {
      return field(owner, name).get(null);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  private static void write(
      Class<?> owner, String name, @Nullable Object instance, @Nullable Object value) {
    try {
      field(owner, name).set(instance, value);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  static Field field(String owner, String name) {
    try {
      return field(Class.forName(owner, false, Log.class.getClassLoader()), name);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  static LinkageError unsupported(ReflectiveOperationException cause) {
    return new LinkageError("Holdfast needs Xodus 2.0.1, and this is another version", cause);
  }
}
