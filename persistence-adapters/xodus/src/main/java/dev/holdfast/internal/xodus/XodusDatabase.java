package dev.holdfast.internal.xodus;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.BiConsumer;
import jetbrains.exodus.ConfigurationStrategy;
import jetbrains.exodus.env.EnvironmentConfig;
import jetbrains.exodus.env.EnvironmentImpl;
import jetbrains.exodus.env.Environments;
import jetbrains.exodus.env.Transaction;
import jetbrains.exodus.log.Log;
import jetbrains.exodus.log.LogConfig;
import org.jspecify.annotations.Nullable;

/** One opening of Xodus on a directory. After a failed write, a new opening replaces it. */
record XodusDatabase(
    EnvironmentImpl environment,
    LogWriter writer,
    XodusTrees tables,
    ActiveReads readers,
    Compactor compactor) {
  /** Part of the layout. Files are small, since emptying a file holds up the writer. */
  static final int FILE_BYTES = 2 << 20;

  private static final System.Logger LOG = System.getLogger(XodusDatabase.class.getName());

  static XodusDatabase open(Path directory, DiskCalls disk) throws IOException {
    LogWriter writer = new LogWriter(directory, disk);
    LogMetadata metadata = LogMetadata.read(directory, disk, writer);
    writer.protectUpTo(metadata.syncedEnd());
    writer.cutTornEnd();
    writer.syncTail();
    EnvironmentImpl environment = null;
    try {
      Log log = Environments.newLogInstance(LogConfig.create(writer.reader(), writer), config());
      XodusRuntime.useOurCache(log);
      environment = (EnvironmentImpl) Environments.newInstance(log, config());
      writer.protectUpTo(0);
      XodusTrees tables = XodusTrees.open(environment);
      ActiveReads readers = new ActiveReads();
      Compactor compactor = new Compactor(environment, metadata, readers);
      compactor.saveMetadata();
      return new XodusDatabase(environment, writer, tables, readers, compactor);
    } catch (RuntimeException e) {
      release(environment, writer);
      throw Objects.requireNonNullElse(writer.failure(), e);
    }
  }

  void read(BiConsumer<XodusTrees, Transaction> reading) {
    readers.run(
        () ->
            environment.executeInReadonlyTransaction(
                transaction -> reading.accept(tables, transaction)));
  }

  /** The address at which the last synced write ends. */
  long syncedEnd() {
    return environment.getMetaTree().getLogTip().highAddress;
  }

  long sizeBytes() {
    Log log = environment.getLog();
    long unwritten = Math.floorMod(-log.getHighAddress(), FILE_BYTES);
    return log.getNumberOfFiles() * FILE_BYTES - unwritten;
  }

  /** Releases the files, whatever state Xodus is in. Every acknowledged write is synced already. */
  void close() {
    quietly(compactor::deleteUnreadFiles);
    quietly(compactor::saveMetadata);
    release(environment, writer);
  }

  private static void release(@Nullable EnvironmentImpl environment, LogWriter writer) {
    if (environment != null) {
      quietly(() -> dropCachedPages(environment.getLog()));
      quietly(environment::close);
    }
    quietly(writer::close);
    quietly(writer.reader()::close);
  }

  /** The shared cache would keep the pages until it is full, but no later opening uses them. */
  private static void dropCachedPages(Log log) {
    for (long file : log.getAllFileAddresses()) {
      log.clearFileFromLogCache(file, 0);
    }
  }

  private static void quietly(Runnable cleanup) {
    try {
      cleanup.run();
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.DEBUG, "a step of closing Xodus failed", e);
    }
  }

  private static EnvironmentConfig config() {
    return new EnvironmentConfig(ConfigurationStrategy.IGNORE)
        .setLogDurableWrite(true)
        .setLogFileSize(FILE_BYTES >> 10)
        .setFullFileReadonly(false)
        // This cache serves only while the log is opened.
        .setLogCacheShared(false)
        .setMemoryUsage(64L * XodusRuntime.PAGE_BYTES)
        .setLogCachePageSize(XodusRuntime.PAGE_BYTES)
        .setLogAllowRamDisk(true)
        .setLogAllowRemovable(true)
        .setGcEnabled(false)
        .setGcFilesDeletionDelay(0)
        .setEnvCloseForcedly(true)
        .setEnvMonitorTxnsExpirationTimeout(0)
        .setEnvGatherStatistics(false)
        .setManagementEnabled(false);
  }
}
