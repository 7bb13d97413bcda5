package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.keys.RunStore;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.object.Limits;
import java.nio.file.Path;
import java.time.Duration;

/**
 * The bounds that an engine works within.
 *
 * @param partitionSize applies only when the store is new
 * @param snapshotBytes bounds the before-images of open snapshots; beyond it, the oldest expire
 * @param updateBytes bounds the existing objects that one commit rewrites, and its staged updates
 * @param keyLifetime how long an idempotency key is kept at least; see {@link #embedded} for zero
 * @param stepObjects how many objects one step of background work deals with
 * @param scratchDirectory where large transactions, backups and searches keep temporary files
 */
public record EngineSettings(
    int partitionSize,
    long snapshotBytes,
    long updateBytes,
    Duration keyLifetime,
    int stepObjects,
    Path scratchDirectory) {

  public EngineSettings {
    ServiceInfo.checkPartitionSize(partitionSize);
  }

  public static EngineSettings defaults(int partitionSize) {
    long heap = Runtime.getRuntime().maxMemory();
    return new EngineSettings(
        partitionSize,
        Math.min(heap / 8, 256L << 20),
        Math.max(heap / 8, Limits.STAGED_UPDATE_BYTES),
        Duration.ofHours(24),
        4_096,
        Path.of(System.getProperty("java.io.tmpdir")));
  }

  /**
   * The settings for an engine whose only client is in its process. That client cannot repeat a
   * commit after a crash, so its keys are not stored. They only tell the outcome of a failed write.
   */
  public static EngineSettings embedded(int partitionSize) {
    return defaults(partitionSize).withKeyLifetime(Duration.ZERO);
  }

  /** The size of a page of index keys. Small steps make small pages, for tests. */
  public int pageBytes() {
    return (int) Math.min(RunStore.PAGE_BYTES, 64L * stepObjects);
  }

  /** How many such pages one step of background work writes. */
  public int stepPages() {
    return Math.max(stepObjects / 16, 2);
  }

  public EngineSettings withSnapshotBytes(long snapshotBytes) {
    return new EngineSettings(
        partitionSize, snapshotBytes, updateBytes, keyLifetime, stepObjects, scratchDirectory);
  }

  public EngineSettings withUpdateBytes(long updateBytes) {
    return new EngineSettings(
        partitionSize, snapshotBytes, updateBytes, keyLifetime, stepObjects, scratchDirectory);
  }

  public EngineSettings withKeyLifetime(Duration keyLifetime) {
    return new EngineSettings(
        partitionSize, snapshotBytes, updateBytes, keyLifetime, stepObjects, scratchDirectory);
  }

  public EngineSettings withStepObjects(int stepObjects) {
    return new EngineSettings(
        partitionSize, snapshotBytes, updateBytes, keyLifetime, stepObjects, scratchDirectory);
  }

  public EngineSettings withScratchDirectory(Path scratchDirectory) {
    return new EngineSettings(
        partitionSize, snapshotBytes, updateBytes, keyLifetime, stepObjects, scratchDirectory);
  }
}
