package dev.holdfast.internal.xodus;

import java.lang.reflect.Field;
import java.util.logging.Level;
import java.util.logging.Logger;
import jetbrains.exodus.core.execution.JobProcessor;
import jetbrains.exodus.core.execution.ThreadJobProcessorPool;
import jetbrains.exodus.env.EnvironmentConfig;
import jetbrains.exodus.io.SharedOpenFilesCache;

/** What Xodus shares between all stores of a class loader: its threads and its logger. */
public final class XodusRuntime {
  // Held here because a logger that nobody holds forgets its level.
  private static final Logger XODUS_LOGGER = Logger.getLogger("jetbrains.exodus");

  private XodusRuntime() {}

  /**
   * Ends the daemon threads that Xodus leaves running, which would keep an undeployed application
   * in memory. Close every store first. Opening another starts them again.
   */
  public static synchronized void stopThreads() {
    JobProcessor spawner = spawner();
    // Each processor asks the spawner for a spare thread as it ends.
    spawner.start();
    ThreadJobProcessorPool.getProcessors().forEach(JobProcessor::finish);
    spawner.finish();
  }

  static synchronized void prepare() {
    if (XODUS_LOGGER.getLevel() == null) {
      // Xodus narrates routine work, and logs each failure that it then throws to us.
      XODUS_LOGGER.setLevel(Level.OFF);
    }
    // Xodus would set this as it opens a log, but a torn end is cut before that.
    SharedOpenFilesCache.setSize(EnvironmentConfig.DEFAULT.getLogCacheOpenFilesCount());
    ThreadJobProcessorPool.getProcessors().forEach(JobProcessor::start);
  }

  private static JobProcessor spawner() {
    try {
      Field field = ThreadJobProcessorPool.class.getDeclaredField("SPAWNER");
      field.setAccessible(true);
      return (JobProcessor) field.get(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of Xodus starts its threads in another way", e);
    }
  }
}
