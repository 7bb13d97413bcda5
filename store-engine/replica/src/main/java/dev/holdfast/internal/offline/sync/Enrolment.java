package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.Bookmark;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import java.util.List;

/**
 * Makes sure that the server knows this replica, and is the one whose ids it has. It finds out when
 * the lease has ended or the server was restored. Each of its steps can be repeated after a crash.
 */
final class Enrolment {
  private static final ServiceInfo.Origin UNRELATED =
      new ServiceInfo.Origin("", 0, StoredObject.ROOTS_ID + 1);

  /** An id that no replica has. */
  private static final String NOBODY = "0".repeat(32);

  private final LocalStore store;
  private final Uplink uplink;
  private final Pusher pusher;
  private final Puller puller;
  private final LocalCollector collector;
  private final Sync.Settings settings;
  private boolean confirmed;

  Enrolment(
      LocalStore store,
      Uplink uplink,
      Pusher pusher,
      Puller puller,
      LocalCollector collector,
      Sync.Settings settings) {
    this.store = store;
    this.uplink = uplink;
    this.pusher = pusher;
    this.puller = puller;
    this.collector = collector;
    this.settings = settings;
  }

  /** Something failed that a restart, a restore or the end of the lease would explain. */
  void doubt() {
    confirmed = false;
  }

  void confirm() {
    if (confirmed) {
      return;
    }
    follow(uplink.call(ObjectService::info));
    if (!store.bookmark().replicaId.isEmpty() && !renew()) {
      if (store.bookmark().settledIn) {
        pusher.settleWithoutLease();
      }
      store.write(change -> unregister(change.bookmark()));
    }
    if (store.bookmark().replicaId.isEmpty()) {
      String id = uplink.register(new ReplicaSettings(settings.name(), true, settings.lease()));
      store.write(change -> change.bookmark().replicaId = id);
      uplink.renew(List.of());
    }
    if (!store.bookmark().settledIn) {
      settleIn();
    }
    confirmed = true;
  }

  /** Ends the registration, which releases all holdings. */
  void leave() {
    uplink.call(
        server -> {
          server.deregister(store.bookmark().replicaId);
          return true;
        });
    store.write(change -> unregister(change.bookmark()));
    doubt();
  }

  /** Tells the server all that the replica still needs, and learns what it is too late for. */
  IdSet report() {
    IdSet known = collector.known();
    IdSet gone = uplink.hold(known);
    if (!gone.isEmpty()) {
      store.write(change -> store.ids().lose(gone, change));
    }
    return known;
  }

  private void settleIn() {
    report();
    Unmergeable unknown =
        new Unmergeable(
            SetAsideCommit.Reason.OUTCOME_UNKNOWN,
            "it was sent, but the answer was lost, and the server can no longer tell whether it arrived",
            -1);
    LocalCommit inDoubt;
    synchronized (store) {
      inDoubt = store.bookmark().sent == null ? null : store.outbox().from(0);
    }
    puller.pull(
        inDoubt == null
            ? Puller.Plan.PLAIN
            : Puller.Plan.rebasing(rebase -> rebase.refuse(inDoubt.number(), unknown)));
  }

  private boolean renew() {
    try {
      uplink.renew(List.of());
      return true;
    } catch (StoreException e) {
      if (e.code() == ErrorCode.FORBIDDEN) {
        // The program has another token now. From here on that is like a lease that has ended.
        store.write(change -> change.bookmark().replicaId = NOBODY);
      } else if (e.code() != ErrorCode.EXPIRED) {
        throw e;
      }
      return false;
    }
  }

  private void follow(ServiceInfo service) {
    Bookmark mark = store.bookmark();
    boolean same = mark.epoch.equals(service.epoch()) && service.seq() >= mark.serverSeq;
    if (!same && !mark.epoch.isEmpty()) {
      ServiceInfo.Origin origin = service.origin();
      boolean related = origin != null && origin.epoch().equals(mark.epoch);
      if (!related && !mark.home.equals(settings.home())) {
        throw StoreException.invalid(
            "this replica belongs to %s, and %s is another service; give each its own directory"
                .formatted(mark.home, settings.home()));
      }
      followRestore(origin != null && related ? origin : UNRELATED, service.epoch());
    } else if (!same || !mark.home.equals(settings.home())) {
      store.write(
          change -> {
            change.bookmark().epoch = service.epoch();
            change.bookmark().home = settings.home();
          });
    }
  }

  private void followRestore(ServiceInfo.Origin backup, String epoch) {
    IdSet ahead = new IdSet();
    store.forEach(
        copy -> {
          if (!copy.isStub() && store.ids().serverVersionOf(copy) > backup.seq()) {
            ahead.add(copy.id());
          }
        });
    store.write(
        change -> {
          Bookmark next = change.bookmark();
          next.unsure.addAll(store.ids().forgetFrom(backup.nextId(), change));
          if (backup.seq() <= next.serverSeq && next.settledIn) {
            // The backup is older than the commit under way, so it cannot have it.
            next.sent = null;
          }
          next.epoch = epoch;
          next.home = settings.home();
          next.serverSeq = Math.min(next.serverSeq, backup.seq());
          next.aheadOfServer.addAll(ahead);
          unregister(next);
        });
  }

  private static void unregister(Bookmark mark) {
    mark.replicaId = "";
    mark.settledIn = false;
    mark.unacknowledged.clear();
  }
}
