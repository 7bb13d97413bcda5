package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.offline.keys.KeyHints;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MergeResult;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.Sync;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.Scheduler;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SyncStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A local copy of a service, with an outbox of commits. It owns its storage, its connection and its
 * scheduler. Until {@link #resume} is called, it syncs only on request. Thread-safe.
 */
public final class OfflineReplica implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(OfflineReplica.class.getName());
  private static final Duration MODEL_CHECK_INTERVAL = Duration.ofMinutes(1);
  private static final Duration LONGEST_POLL = Duration.ofSeconds(20);

  /** How long loads fail at once after an outage, so that each does not wait for a timeout. */
  private static final Duration OFFLINE_TRUSTED = Duration.ofSeconds(1);

  private final ObjectService server;
  private final RuntimeEnvironment environment;
  private final LocalStore store;
  private final CommitPresenter presenter;
  private final Resolver resolver;
  private final Sync sync;
  private final BackgroundSync background;
  private final LocalService service;
  private final HistoryServer historyServer;
  private final Scheduler.Lane timer;
  private final List<Consumer<SyncStatus>> listeners = new CopyOnWriteArrayList<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long lastSyncMillis;
  private volatile long modelCheckMillis;
  private volatile @Nullable String problem;
  private volatile @Nullable Outage outage;
  private volatile boolean leaving;

  /** The status that the listeners last got. Only the timer's lane uses this field. */
  private @Nullable SyncStatus lastAnnounced;

  private record Outage(StoreException failure, long atMillis) {}

  private OfflineReplica(
      PersistenceManager storage,
      ObjectService server,
      Sync.Settings settings,
      MergeSettings mergeSettings,
      RuntimeEnvironment environment) {
    this.server = server;
    this.environment = environment;
    this.store = new LocalStore(storage, environment.newId());
    MergeResult.recover(store, settings.workBytes());
    this.resolver = mergeSettings.resolver();
    this.presenter = new CommitPresenter(store);
    this.timer = environment.scheduler().lane("timer");
    LocalClientState clientState = new LocalClientState(store.position().localSeq, store.names());
    store.listen(clientState);
    this.sync =
        new Sync(
            store,
            server,
            mergeSettings.withResolver(presenter.localized(resolver)),
            clientState,
            settings,
            environment,
            this::announce);
    Duration poll = Collections.min(List.of(LONGEST_POLL, settings.lease().dividedBy(3)));
    this.background =
        new BackgroundSync(
            environment.scheduler().lane("sync"),
            environment.random(),
            () -> syncBy(sync::runInBackground),
            () -> sync.awaitChanges(poll));
    KeyHints hints = new KeyHints(store);
    store.listen(hints);
    this.historyServer = new HistoryServer(server, this);
    this.service =
        new LocalService(
            store,
            clientState,
            new LocalSets(store, clientState, hints, this),
            new ServerPast(store, clientState, historyServer, this),
            mergeSettings,
            environment,
            timer,
            this);
  }

  /** Opens a replica without calling the server. A failure closes all that it would own. */
  public static OfflineReplica open(
      PersistenceManager storage,
      ObjectService server,
      Sync.Settings settings,
      MergeSettings mergeSettings,
      RuntimeEnvironment environment) {
    try {
      return new OfflineReplica(storage, server, settings, mergeSettings, environment);
    } catch (RuntimeException | Error e) {
      try (storage;
          server;
          Scheduler scheduler = environment.scheduler()) {
        throw e;
      }
    }
  }

  /** The service that the program uses. Closing the service closes the replica. */
  public ObjectService service() {
    return service;
  }

  /** The server, with its own ids, for reading and following its history. */
  public ObjectService server() {
    return historyServer;
  }

  public IdMap ids() {
    return store.ids();
  }

  /** Returns whether the replica has ever pulled the server's roots. */
  public boolean hasSynced() {
    return store.position().lastSyncMillis > 0;
  }

  /** Pushes the outbox, pulls the server's changes and fetches the pinned objects. */
  public void sync() {
    modelCheckMillis = 0;
    syncBy(sync::run);
  }

  private void syncBy(Runnable steps) {
    withServer(
        () -> {
          steps.run();
          long now = environment.clock().millis();
          lastSyncMillis = now;
          // An outdated program should hear of that before it goes offline with new work.
          if (now >= modelCheckMillis) {
            sync.checkModel();
            modelCheckMillis = now + MODEL_CHECK_INTERVAL.toMillis();
          }
          problem = null;
        });
  }

  /** Pushes the commits made so far. */
  void push() {
    withServer(sync::push);
  }

  /** Follows a restart or a restore of the server. */
  void confirm() {
    withServer(sync::confirm);
  }

  /** Makes a call that concerns no object on the server. */
  <T> T callServer(Function<ObjectService, T> call) {
    return sync.call(call);
  }

  public void pause() {
    background.pause();
  }

  public void resume() {
    background.resume();
  }

  public SyncStatus status() {
    return store.locked(
        () -> {
          long last = Math.max(lastSyncMillis, store.position().lastSyncMillis);
          return new SyncStatus(
              sync.isOnline(),
              store.outbox().size(),
              store.setAsideCommits().size(),
              last == 0 ? null : Instant.ofEpochMilli(last),
              store.position().bytes,
              problem);
        });
  }

  /** Reports each new status on a thread of the replica. Run the result to stop listening. */
  public Runnable listen(Consumer<SyncStatus> listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }

  public List<SetAsideCommit> setAside() {
    return presenter.setAside();
  }

  public SetAsideCommit setAside(long number) {
    return presenter.setAside(number);
  }

  public void retry(long number) {
    retry(number, resolver);
  }

  /** The resolver decides the conflicts of this commit, and of those that build on it. */
  public void retry(long number, Resolver decider) {
    store.runLocked(() -> store.setAsideCommits().require(number));
    withServer(() -> sync.retry(number, presenter.localized(decider)));
    background.wake();
  }

  public void discard(long number) {
    sync.discard(number);
    // The server shows its operators how many commits are set aside.
    background.wake();
    announce();
  }

  /** Collects the local store, and returns the number of copies dropped. */
  public long collect() {
    long dropped = sync.collect();
    background.wake();
    return dropped;
  }

  /** Pushes all commits and deregisters. If that fails, the replica goes on as before. */
  public void leave() {
    leaving = true;
    try {
      withServer(sync::push);
      SyncStatus status = status();
      if (status.waiting() + status.setAside() > 0) {
        throw new StoreException(
            ErrorCode.CONFLICT,
            "%d commits are set aside or not pushed; retry or discard them before leaving"
                .formatted(status.waiting() + status.setAside()));
      }
      withServer(sync::leave);
    } catch (RuntimeException e) {
      leaving = false;
      throw e;
    }
  }

  /** First pushes the waiting commits, if the replica is online and not paused. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    boolean pushes = !background.isPaused() && sync.isOnline();
    background.pause();
    // The server is closed last, so that a sync under way can still end its snapshot there.
    try (server;
        Scheduler scheduler = environment.scheduler()) {
      try {
        if (pushes) {
          sync.push();
        }
      } finally {
        sync.stop();
      }
    } catch (StoreException e) {
      LOG.log(
          System.Logger.Level.DEBUG,
          "commits stay in the outbox until the replica is next open",
          e);
    } finally {
      store.close();
    }
  }

  /** Fetches from the server, or throws {@link NotReplicatedException} if it is offline. */
  void load(FetchRequest request) {
    long id = request.ids().get(0);
    if (!store.ids().isOnServer(id)) {
      throw View.notFound(store.ids().shown(id));
    }
    Outage known = outage;
    if (known != null
        && environment.clock().millis() - known.atMillis() < OFFLINE_TRUSTED.toMillis()) {
      throw new NotReplicatedException(store.ids().shown(id), known.failure());
    }
    try {
      sync.load(request);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.UNAVAILABLE);
      outage = new Outage(e, environment.clock().millis());
      announce();
      throw new NotReplicatedException(store.ids().shown(id), e);
    }
  }

  /** Refuses a commit once the replica is leaving. The caller holds the replica's lock. */
  void requireNotLeaving() {
    if (leaving) {
      throw StoreException.invalid("the replica is leaving its server, and takes no more commits");
    }
  }

  /** Refuses changes that the replica cannot take now. */
  void admit(ChangeSet changes) {
    // Unpinning and cutting references must work in a full replica, since they make room.
    if (!changes.create().isEmpty()) {
      sync.requireRoom();
    }
  }

  void committed() {
    background.wake();
    announce();
  }

  private void withServer(Runnable work) {
    try {
      work.run();
      outage = null;
    } catch (StoreException e) {
      problem = e.getMessage();
      outage = sync.isOnline() ? null : new Outage(e, environment.clock().millis());
      throw e;
    } catch (RuntimeException e) {
      problem = e.toString();
      throw e;
    } finally {
      announce();
    }
  }

  private void announce() {
    if (!listeners.isEmpty()) {
      timer.execute(
          () -> {
            SyncStatus status = status();
            if (!status.equals(lastAnnounced)) {
              lastAnnounced = status;
              listeners.forEach(listener -> tell(listener, status));
            }
          });
    }
  }

  private static void tell(Consumer<SyncStatus> listener, SyncStatus status) {
    try {
      listener.accept(status);
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.WARNING, "a listener for the sync status failed", e);
    }
  }
}
