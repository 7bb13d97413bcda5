package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.HashSet;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import jetbrains.exodus.env.EnvironmentImpl;
import jetbrains.exodus.io.RemoveBlockType;
import jetbrains.exodus.log.Log;
import org.jspecify.annotations.Nullable;

/**
 * Gives space back, one log file at a time. Xodus copies the file's live data to the end of the
 * log, and the file is deleted once no reader can need it. Only the writing thread calls this
 * class, except for {@link #hasFilesToDelete}.
 */
final class Compactor {
  /** A requested compaction goes on until at most this share of the log is dead. */
  private static final int COMPACTED_PERCENT = 10;

  private static final long COMPACTED_BYTES = 32 << 10;

  /** Upkeep after writes holds the dead share near this, so updates alone never fill the disk. */
  private static final int TOLERATED_PERCENT = 50;

  private static final long TOLERATED_BYTES = 8L * XodusDatabase.FILE_BYTES;

  /** Each cleaning frees at least half a file, so three cleanings outrun the writer. */
  private static final int FILES_CLEANED_PER_FILE_WRITTEN = 3;

  private static final long LITTLE_BYTES = XodusDatabase.FILE_BYTES / 8;
  private static final long NONE = -1;

  private final EnvironmentImpl environment;
  private final Log log;
  private final LogMetadata metadata;
  private final ActiveReads readers;
  private final Set<Long> emptied = new HashSet<>();
  private final Queue<Emptied> toDelete = new ConcurrentLinkedQueue<>();
  private @Nullable Pass pass;
  private long compactedAt = NONE;
  private long keptUpTo;

  Compactor(EnvironmentImpl environment, LogMetadata metadata, ActiveReads readers) {
    this.environment = environment;
    this.log = environment.getLog();
    this.metadata = metadata;
    this.readers = readers;
    this.keptUpTo = log.getHighAddress();
  }

  /**
   * Empties one file if that is worthwhile, and returns whether another step is worthwhile. The
   * steps do end: a pass skips the files that it wrote itself, and a new pass starts only after a
   * write.
   */
  boolean step() {
    deleteUnreadFiles();
    if (log.getHighAddress() == compactedAt) {
      return false;
    }
    Pass current = pass == null ? new Pass(log.getHighAddress()) : pass;
    pass = current;
    takeCounts();
    long file = worstFile(current.end, COMPACTED_PERCENT, COMPACTED_BYTES);
    if (file != NONE) {
      if (!current.inFreshFile && needsFreshFile(current, file)) {
        startFreshFile();
        current.inFreshFile = true;
        current.end = log.getHighAddress();
      }
      empty(file);
    }
    if (worstFile(current.end, COMPACTED_PERCENT, COMPACTED_BYTES) != NONE) {
      return true;
    }
    saveMetadata();
    // Writes during this pass may have left work for the next pass.
    compactedAt = current.sawWrites ? NONE : log.getHighAddress();
    pass = null;
    return false;
  }

  /** Does the upkeep that is due after a write. */
  void keepUp(WriteBatch written) {
    if (pass != null) {
      pass.sawWrites = true;
    }
    deleteUnreadFiles();
    long filesWritten = (log.getHighAddress() - keptUpTo) / XodusDatabase.FILE_BYTES;
    // Deletions make much data dead but write little, so their counts are saved at once.
    if (filesWritten == 0 && !written.records().hasDeletions()) {
      return;
    }
    takeCounts();
    for (long i = 0; i < filesWritten * FILES_CLEANED_PER_FILE_WRITTEN; i++) {
      long file = worstFile(log.getHighFileAddress(), TOLERATED_PERCENT, TOLERATED_BYTES);
      if (file == NONE) {
        break;
      }
      empty(file);
    }
    if (filesWritten > 0) {
      keptUpTo = log.getHighAddress();
    }
    saveMetadata();
  }

  void saveMetadata() {
    takeCounts();
    long end = environment.getMetaTree().getLogTip().highAddress;
    if (end != metadata.syncedEnd()) {
      metadata.save(end, log.getAllFileAddresses());
    }
  }

  boolean hasFilesToDelete() {
    Emptied oldest = toDelete.peek();
    return oldest != null && readers.haveLeft(oldest.moment());
  }

  void deleteUnreadFiles() {
    while (hasFilesToDelete()) {
      long file = toDelete.remove().file();
      environment.removeFiles(new long[] {file}, RemoveBlockType.Delete);
      emptied.remove(file);
    }
  }

  /** Moves Xodus's counts of dead bytes, which it cannot keep itself, to the metadata. */
  private void takeCounts() {
    for (long file : log.getAllFileAddresses()) {
      long dead = environment.getGC().getFileFreeBytes(file);
      if (dead != Long.MAX_VALUE) {
        metadata.addDead(file, dead);
      }
    }
    environment.getGC().clear();
  }

  /**
   * Returns the file before {@code end} with the most dead bytes, among the files that are over
   * {@code percent} dead. Returns {@link #NONE} unless the whole log is over both limits.
   */
  private long worstFile(long end, int percent, long bytes) {
    long size = 0;
    long dead = 0;
    long worst = NONE;
    long worstDead = 0;
    for (long file : log.getAllFileAddresses()) {
      if (!emptied.contains(file)) {
        long fileSize = log.getFileSize(file);
        long fileDead = metadata.deadBytes(file);
        size += fileSize;
        dead += fileDead;
        if (file < end && fileDead >= worstDead && fileDead * 100 > fileSize * percent) {
          worst = file;
          worstDead = fileDead;
        }
      }
    }
    return dead > bytes && dead * 100 > size * percent ? worst : NONE;
  }

  /**
   * Whether the copies should start in a new file. Xodus moves all the data of one batch together,
   * so copies that share a file with garbage would be moved again with it. Files with almost
   * nothing to copy come first and need no padding, for which a nearly full disk has no room.
   */
  private boolean needsFreshFile(Pass current, long file) {
    return file == log.getHighFileAddress()
        || XodusDatabase.FILE_BYTES - metadata.deadBytes(file) > LITTLE_BYTES
        || log.getHighAddress() - current.end > LITTLE_BYTES;
  }

  private void startFreshFile() {
    long file = log.getHighFileAddress();
    long padding = file + XodusDatabase.FILE_BYTES - log.getHighAddress();
    if (padding < XodusDatabase.FILE_BYTES) {
      log.beginWrite();
      try {
        log.padWithNulls();
        log.endWrite();
      } finally {
        log.abortWrite();
      }
      metadata.addDead(file, padding);
    }
  }

  private void empty(long file) {
    if (!environment.getGC().doCleanFile(file)) {
      throw new IllegalStateException("Xodus declined to clean the log file at " + file);
    }
    metadata.addDead(file, XodusDatabase.FILE_BYTES);
    emptied.add(file);
    takeCounts();
    toDelete.add(new Emptied(file, readers.now()));
    deleteUnreadFiles();
  }

  private record Emptied(long file, long moment) {}

  /** The steps of one compaction, which empties only files that start before {@code end}. */
  private static final class Pass {
    long end;
    boolean inFreshFile;
    boolean sawWrites;

    Pass(long end) {
      this.end = end;
    }
  }
}
