package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Moves a storage to another back end. Writes go on while the move copies, checks and catches up.
 * They wait only while it copies the last changes and records the switch. One thread runs the move;
 * any thread may watch or cancel it.
 */
public final class StorageMove {
  private static final System.Logger LOG = System.getLogger(StorageMove.class.getName());
  private static final int FEW_CHANGES = 256;
  private static final int MOST_ROUNDS = 16;

  /** The durable record of which copy is the store. */
  public interface SwitchRecord {
    /** Records the target as the store. If this throws, the outcome is unknown. */
    void recordSwitch();

    /** Tells for good whether a failed switch took effect. It throws while nobody can tell. */
    boolean isSwitched();
  }

  /** The steps, in order. */
  public enum Phase {
    COPYING,
    CHECKING,
    SWITCHING
  }

  /** The current phase, and the number of records that it has been through. */
  public record Progress(Phase phase, long records) {}

  private final MovableStorage storage;
  private final SwitchRecord switchRecord;
  private final Duration retryPause;
  private final TouchedKeys touched = new TouchedKeys();
  private final CountDownLatch cancelled = new CountDownLatch(1);
  private volatile Progress progress = new Progress(Phase.COPYING, 0);
  private @Nullable Runnable closeSource;
  private @Nullable RuntimeException switchFailure;

  /** {@code retryPause} separates the attempts to learn the outcome of a failed switch. */
  public StorageMove(MovableStorage storage, SwitchRecord switchRecord, Duration retryPause) {
    this.storage = storage;
    this.switchRecord = switchRecord;
    this.retryPause = retryPause;
  }

  public Progress progress() {
    return progress;
  }

  /** Has {@link #run} fail soon, unless the switch is made first. */
  public void cancel() {
    cancelled.countDown();
  }

  /**
   * Moves to an empty target, and returns when the target is in use and the source is closed. If it
   * throws, the target is closed and the source is in use. The source stays {@linkplain
   * MovableStorage#isFrozen frozen} for good if the move was cancelled while the switchRecord could
   * not tell the outcome.
   */
  public void run(PersistenceManager target) {
    try {
      storage.startNoting(touched);
      Copier copier = new Copier(storage, target, touched, this::advance);
      copier.copyAll();
      progress = new Progress(Phase.CHECKING, 0);
      copier.checkAll();
      catchUp(copier);
      progress = new Progress(Phase.SWITCHING, progress.records());
      storage.holdingWrites(() -> switchOver(copier, target));
      if (switchFailure != null) {
        settle(target, switchFailure);
      }
    } finally {
      storage.stopNoting(touched);
      closeUnused(closeSource == null ? target::close : closeSource);
    }
  }

  /** Each round has to copy only the writes made during the last round. */
  private void catchUp(Copier copier) {
    for (int round = 0; round < MOST_ROUNDS; round++) {
      copier.catchUp();
      if (touched.size() <= FEW_CHANGES) {
        return;
      }
    }
  }

  private void switchOver(Copier copier, PersistenceManager target) {
    // The engine may not have recovered yet, and will look for the batch's outcome in the target.
    storage.recover();
    copier.catchUp();
    advance(0);
    storage.freeze();
    try {
      switchRecord.recordSwitch();
    } catch (RuntimeException e) {
      switchFailure = e;
      return;
    }
    use(target);
  }

  /** Writes are refused meanwhile rather than held, since this can take as long as an outage. */
  private void settle(PersistenceManager target, RuntimeException failure) {
    Boolean switched = askSwitchRecord();
    while (switched == null) {
      pause();
      switched = askSwitchRecord();
    }
    if (!switched) {
      storage.thaw();
      throw failure;
    }
    storage.holdingWrites(() -> use(target));
  }

  private @Nullable Boolean askSwitchRecord() {
    try {
      return switchRecord.isSwitched();
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "the outcome of a switch is still unknown", e);
      return null;
    }
  }

  private void use(PersistenceManager target) {
    closeSource = storage.replace(target);
    storage.thaw();
  }

  private void pause() {
    try {
      if (!cancelled.await(retryPause.toNanos(), TimeUnit.NANOSECONDS)) {
        return;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new CommitInDoubtException(
        "it was stopped before the catalog could tell whether it took effect", switchFailure);
  }

  private void advance(int records) {
    if (cancelled.getCount() == 0) {
      throw StoreException.unavailable("the service was deleted, or the server is stopping");
    }
    progress = new Progress(progress.phase(), progress.records() + records);
  }

  /** The copy is of no more use, so a failure here changes no outcome. */
  private static void closeUnused(Runnable close) {
    try {
      close.run();
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.WARNING, "the unused copy of a store did not close cleanly", e);
    }
  }
}
