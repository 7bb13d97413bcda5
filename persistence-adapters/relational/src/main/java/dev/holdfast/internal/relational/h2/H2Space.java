package dev.holdfast.internal.relational.h2;

import java.io.File;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.RandomAccessStore;

/**
 * Keeps an embedded H2 file small. For one thread at a time.
 *
 * <p>H2 writes each commit as a new <em>chunk</em>, and can reuse a chunk's space only when none of
 * its pages is current. So one current page wastes the rest of its chunk until the page is
 * rewritten.
 */
final class H2Space {
  /**
   * After a crash, H2 finds the last chunk by following up to 21 chunks from the file's header. If
   * one of them were overwritten, H2 would silently open an older state.
   */
  private static final int VERSIONS_TO_KEEP = 24;

  private static final int CHANGES_BETWEEN_UPKEEP = 32;
  private static final int UPKEEP_FILL_PERCENT = 50;
  private static final int UPKEEP_BYTES = 2 << 20;
  private static final int SHRINK_FILL_PERCENT = 85;
  private static final int SHRINK_BYTES = 16 << 20;
  private static final int TOLERATED_WASTE_BYTES = 1 << 20;
  private static final int MOST_IDLE_STEPS = 2;

  /** Below this much free disk, the kept versions of large changes may not fit. */
  private static final long TIGHT_BYTES = 32 << 20;

  private final MVStore store;
  private final RandomAccessStore file;
  private final File disk;
  private int changes;

  /** The least waste seen since the last change, and the steps since then that did not lower it. */
  private long leastWasteBytes = Long.MAX_VALUE;

  private int idleSteps;

  H2Space(MVStore store) {
    this.store = store;
    this.file = (RandomAccessStore) store.getFileStore();
    // Strips the prefix of H2's file system.
    this.disk = new File(file.getFileName().replaceFirst("^([a-zA-Z]{2,}:)+", ""));
    store.setVersionsToKeep(VERSIONS_TO_KEEP);
    // By default H2 keeps a dead chunk for 45 s, hoping that later chunks reach the disk by then.
    store.setRetentionTime(0);
  }

  /** Does the upkeep that is due after each change. */
  void keepUp() {
    leastWasteBytes = Long.MAX_VALUE;
    idleSteps = 0;
    if (usableBytes() < TIGHT_BYTES) {
      releaseKeptVersions();
    }
    if (++changes % CHANGES_BETWEEN_UPKEEP == 0
        && wasteBytes() > TOLERATED_WASTE_BYTES
        && store.compact(UPKEEP_FILL_PERCENT, UPKEEP_BYTES)) {
      store.commit();
    }
  }

  /** Rewrites sparse chunks and moves the last ones forward. Returns whether to go on. */
  boolean shrink() {
    if (!isWorthShrinking()) {
      return false;
    }
    leastWasteBytes = Math.min(leastWasteBytes, wasteBytes());
    releaseKeptVersions();
    // Both steps write before they free.
    int stepBytes = (int) Math.min(SHRINK_BYTES, usableBytes() / 4);
    if (store.compact(SHRINK_FILL_PERCENT, stepBytes)) {
      releaseKeptVersions();
    }
    file.compactMoveChunks(100, 2L * stepBytes, store);
    store.sync();
    idleSteps = wasteBytes() < leastWasteBytes - TOLERATED_WASTE_BYTES / 4 ? 0 : idleSteps + 1;
    return isWorthShrinking();
  }

  private boolean isWorthShrinking() {
    return idleSteps < MOST_IDLE_STEPS
        && wasteBytes() > Math.max(TOLERATED_WASTE_BYTES, file.size() / 5);
  }

  private long usableBytes() {
    return disk.getTotalSpace() == 0 ? Long.MAX_VALUE : disk.getUsableSpace();
  }

  private long wasteBytes() {
    return file.size() - file.size() * file.getFillRate() * file.getChunksFillRate() / 10_000;
  }

  private void releaseKeptVersions() {
    for (int i = 0; i < VERSIONS_TO_KEEP + 3; i++) {
      // The least change that makes H2 write a version.
      store.setStoreVersion(store.getStoreVersion());
      store.commit();
    }
  }
}
