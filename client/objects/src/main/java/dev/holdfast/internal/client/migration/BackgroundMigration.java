package dev.holdfast.internal.client.migration;

import dev.holdfast.Holdfast;
import dev.holdfast.Subscription;
import dev.holdfast.internal.jdk.DaemonThreads;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A thread that migrates after each change, until it or its store is closed. Thread-safe. */
public final class BackgroundMigration implements Subscription {
  private static final System.Logger LOG = System.getLogger(BackgroundMigration.class.getName());

  /** One run then covers many commits of a busy service. */
  private static final Duration USUAL_PAUSE = Duration.ofMillis(100);

  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);

  private final Holdfast store;
  private final Migrator migrator;

  /** Ends the thread's waits. An interrupt could close the files of an embedded store. */
  private final CountDownLatch closed = new CountDownLatch(1);

  private volatile @Nullable CompletableFuture<?> nextChange;

  private BackgroundMigration(Holdfast store, Migrator migrator) {
    this.store = store;
    this.migrator = migrator;
  }

  public static Subscription start(Holdfast store, Migrator migrator) {
    migrator.requireServer();
    BackgroundMigration migration = new BackgroundMigration(store, migrator);
    if (migrator.guardsWrites()) {
      new DaemonThreads("holdfast-migration").newThread(migration::run).start();
    }
    return migration;
  }

  @Override
  public void close() {
    closed.countDown();
    CompletableFuture<?> waiting = nextChange;
    if (waiting != null) {
      waiting.cancel(false);
    }
  }

  private void run() {
    Duration pause = Duration.ZERO;
    try {
      while (!closed.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
        pause =
            migrateAndWait()
                ? USUAL_PAUSE
                : Collections.min(List.of(pause.multipliedBy(2).plusSeconds(1), LONGEST_PAUSE));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns false after a failure. */
  private boolean migrateAndWait() {
    try {
      store.migrate(progress -> checkOpen());
      CompletableFuture<?> change = migrator.nextChange();
      nextChange = change;
      if (closed.getCount() == 0) {
        change.cancel(false);
      }
      // If the cause of a failed wait matters, the next run meets it again.
      change.handle((changes, failure) -> true).join();
      return true;
    } catch (RuntimeException e) {
      if (closed.getCount() > 0) {
        LOG.log(
            System.Logger.Level.WARNING,
            "migrating failed, and will be tried again: " + e.getMessage(),
            e);
      }
      return false;
    }
  }

  private void checkOpen() {
    if (closed.getCount() == 0) {
      throw new CancellationException();
    }
  }
}
