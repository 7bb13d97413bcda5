package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.engine.migration.MovableStorage;
import dev.holdfast.internal.engine.migration.StorageMove;
import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.TakenOverException;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One service's move to another storage, on a thread of its own. The catalog lists the target as
 * scrap until the switch and the source from then on, so a crash leaves one copy in use and the
 * other to be destroyed. Thread-safe.
 */
final class Migration {
  private static final System.Logger LOG = System.getLogger(Migration.class.getName());
  private static final Duration RETRY_PAUSE = Duration.ofMillis(500);

  private final CatalogEntry service;
  private final StoreLocation target;
  private final MovableStorage storage;
  private final Consumer<CatalogEntry> onSwitch;
  private final StorageMove move;

  /** Completes when the unused copy is closed. Until then the thread needs no server lock. */
  private final CompletableFuture<Boolean> stopped = new CompletableFuture<>();

  private final CompletableFuture<Boolean> outcome = new CompletableFuture<>();
  private volatile boolean ended;
  private volatile @Nullable StoreException failure;

  Migration(
      CatalogEntry service,
      StoreLocation target,
      MovableStorage storage,
      Catalog catalog,
      Consumer<CatalogEntry> onSwitch) {
    this.service = service;
    this.target = target;
    this.storage = storage;
    this.onSwitch = onSwitch;
    this.move =
        new StorageMove(
            storage,
            new StorageMove.SwitchRecord() {
              @Override
              public void recordSwitch() {
                catalog.move(service, target);
              }

              @Override
              public boolean isSwitched() {
                catalog.settle();
                List<CatalogEntry> own = catalog.services();
                if (!own.contains(service) && !own.contains(service.at(target))) {
                  // Neither copy may take commits here, so the storage stays frozen until the
                  // service is closed.
                  throw new TakenOverException(
                      "another node has taken " + service.name() + " over");
                }
                return own.contains(service.at(target));
              }
            },
            RETRY_PAUSE);
  }

  /** Starts the migration's thread. {@code tidy} must destroy the copy that ends up unused. */
  CompletableFuture<?> start(StoreFactory stores, Runnable tidy) {
    Thread thread = new DaemonThreads("holdfast-migration").newThread(() -> run(stores, tidy));
    try {
      thread.start();
    } catch (RuntimeException | Error e) {
      end(failed(e), () -> {});
    }
    return outcome;
  }

  /** Cancels the move unless it has switched, and waits until it touches no copy and no catalog. */
  void stop() {
    move.cancel();
    stopped.join();
  }

  StoreLocation target() {
    return target;
  }

  boolean isRunning() {
    return !ended;
  }

  boolean uses(StoreLocation location) {
    return !stopped.isDone() && (location.equals(target) || location.equals(service.location()));
  }

  /** Whether the migration stopped without learning which copy the catalog names. */
  boolean leftFrozen() {
    return stopped.isDone() && storage.isFrozen();
  }

  MigrationStatus status() {
    boolean over = ended;
    StoreException cause = over ? failure : null;
    return new MigrationStatus(
        target.storage(), move.progress(), over, cause == null ? null : cause.getMessage());
  }

  private void run(StoreFactory stores, Runnable tidy) {
    StoreException cause = null;
    try {
      move.run(stores.createEmpty(target));
      onSwitch.accept(service.at(target));
    } catch (RuntimeException | Error e) {
      cause = failed(e);
    }
    end(cause, tidy);
  }

  private void end(@Nullable StoreException cause, Runnable tidy) {
    failure = cause;
    stopped.complete(true);
    try {
      tidy.run();
    } finally {
      ended = true;
      if (cause == null) {
        outcome.complete(true);
      } else {
        outcome.completeExceptionally(cause);
      }
    }
  }

  private StoreException failed(Throwable thrown) {
    boolean expected = thrown instanceof StoreException;
    String message =
        "the migration of %s to %s failed: %s"
            .formatted(
                service.name(),
                StoreException.quote(target.storage()),
                expected ? thrown.getMessage() : "an unexpected fault; the log has the cause");
    LOG.log(System.Logger.Level.WARNING, message, expected ? null : thrown);
    return new StoreException(
        thrown instanceof StoreException known ? known.code() : ErrorCode.INTERNAL,
        message,
        thrown);
  }
}
