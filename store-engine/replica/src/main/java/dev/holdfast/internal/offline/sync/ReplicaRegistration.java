package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.SetAsideCommit;
import java.util.List;

/**
 * Makes sure that the server knows this replica, and is the one whose ids it has. It finds out when
 * the lease has ended or the server was restored. Each of its steps can be repeated after a crash.
 */
final class ReplicaRegistration {
  private static final ServiceInfo.Origin UNRELATED =
      new ServiceInfo.Origin("", 0, StoredObject.ROOTS_ID + 1);

  /** An id that no replica has. */
  private static final String NOBODY = "0".repeat(32);

  private final LocalStore store;
  private final ServerConnection connection;
  private final Pusher pusher;
  private final Puller puller;
  private final LocalCollector collector;
  private final Sync.Settings settings;
  private boolean confirmed;

  ReplicaRegistration(
      LocalStore store,
      ServerConnection connection,
      Pusher pusher,
      Puller puller,
      LocalCollector collector,
      Sync.Settings settings) {
    this.store = store;
    this.connection = connection;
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
    Terms terms = connection.call(ObjectService::terms);
    ServiceInfo service = connection.call(ObjectService::info);
    if (!service.epoch().equals(store.position().epoch)
        || service.seq() < store.position().serverSeq) {
      // Nothing may be given up for what two different openings have answered.
      requireTerms(terms);
    }
    follow(service, terms);
    if (!store.position().replicaId.isEmpty() && !renew()) {
      if (store.position().settledIn) {
        pusher.settleWithoutLease();
      }
      store.write(change -> unregister(change.position()));
    }
    if (store.position().replicaId.isEmpty()) {
      String id =
          connection.register(new RegistrationSettings(settings.name(), true, settings.lease()));
      store.write(change -> change.position().replicaId = id);
      connection.renew(List.of());
    }
    tellOpening();
    if (!store.position().settledIn) {
      settleIn();
    }
    if (store.position().holdingsInDoubt) {
      // Before any pull, which would skip the changes to what the server does not know it holds.
      pusher.settleWithoutPull();
      report();
      store.write(change -> change.position().holdingsInDoubt = false);
    }
    confirmed = true;
  }

  /** Ends the registration, which releases all holdings. */
  void leave() {
    deregister();
    store.write(change -> unregister(change.position()));
    doubt();
  }

  /** Tells the server all that the replica still needs, and learns what it is too late for. */
  IdSet report() {
    IdSet known = collector.known();
    lose(connection.hold(known));
    return known;
  }

  private void lose(IdSet gone) {
    if (!gone.isEmpty()) {
      store.write(change -> store.ids().lose(gone, change));
    }
  }

  /** The server has just heard of the last opening, so the one before that can be let go. */
  private void tellOpening() {
    List<String> told = store.position().openings;
    if (store.terms().current() != null && !told.contains(store.opening())) {
      List<String> next =
          told.isEmpty()
              ? List.of(store.opening())
              : List.of(told.get(told.size() - 1), store.opening());
      store.write(change -> change.position().openings = next);
      connection.renew(List.of());
    }
  }

  private void settleIn() {
    report();
    UnmergeableException unknown =
        new UnmergeableException(
            SetAsideCommit.Reason.OUTCOME_UNKNOWN,
            "it was sent, but the answer was lost, and the server can no longer tell whether it arrived",
            -1);
    LocalCommit inDoubt =
        store.locked(() -> store.position().sent == null ? null : store.outbox().from(0));
    puller.pull(
        inDoubt == null
            ? Puller.Plan.PLAIN
            : Puller.Plan.rebasing(rebase -> rebase.refuse(inDoubt.number(), unknown)));
  }

  private boolean renew() {
    try {
      connection.renew(List.of());
      return true;
    } catch (StoreException e) {
      if (e.code() == ErrorCode.FORBIDDEN) {
        // The program has another token now. From here on that is like a lease that has ended.
        store.write(change -> change.position().replicaId = NOBODY);
      } else if (e.code() != ErrorCode.EXPIRED) {
        throw e;
      }
      // In another term, the refusal says nothing about the lease.
      requireTerms(store.terms());
      return false;
    }
  }

  private void requireTerms(Terms expected) {
    if (!connection.call(ObjectService::terms).equals(expected)) {
      throw new StoreException(ErrorCode.EXPIRED, "the service was opened again meanwhile");
    }
  }

  private void follow(ServiceInfo service, Terms terms) {
    SyncPosition mark = store.position();
    boolean sameEpoch = mark.epoch.equals(service.epoch());
    ServiceInfo.Origin parting = sameEpoch ? terms.partingFrom(store.terms(), mark.epoch) : null;
    boolean same = sameEpoch && service.seq() >= mark.serverSeq;
    if (parting != null && parting.seq() < Math.max(mark.serverSeq, mark.seenSeq)) {
      dropRegistration();
      followRestore(parting, service.epoch(), terms);
    } else if (!same && !mark.epoch.isEmpty()) {
      ServiceInfo.Origin origin = service.origin();
      boolean related = origin != null && origin.epoch().equals(mark.epoch);
      if (!related && !mark.home.equals(settings.home())) {
        throw StoreException.invalid(
            "this replica belongs to %s, and %s is another service; give each its own directory"
                .formatted(mark.home, settings.home()));
      }
      followRestore(
          origin != null && related ? terms.narrow(origin, store.terms()) : UNRELATED,
          service.epoch(),
          terms);
    } else if (!same || !mark.home.equals(settings.home()) || !terms.equals(store.terms())) {
      store.write(
          change -> {
            change.position().epoch = service.epoch();
            change.position().home = settings.home();
            if (!terms.equals(store.terms())) {
              change.position().holdingsInDoubt |= mark.settledIn;
              doubt(store.ids().doubtLosses(change), change.position());
            }
            store.saveTerms(terms, change);
          });
    }
  }

  /** The copy that was put back may have it, and would keep garbage until its lease ends. */
  private void dropRegistration() {
    try {
      deregister();
    } catch (StoreException e) {
      // It is forbidden if the program has another token now.
      if (e.code() != ErrorCode.FORBIDDEN) {
        throw e;
      }
    }
  }

  private void deregister() {
    String id = store.position().replicaId;
    if (!id.isEmpty()) {
      connection.call(
          server -> {
            server.deregister(id);
            return true;
          });
    }
  }

  private void followRestore(ServiceInfo.Origin backup, String epoch, Terms terms) {
    IdSet ahead = new IdSet();
    store.forEach(
        copy -> {
          if (!copy.isStub() && store.ids().serverVersionOf(copy) > backup.seq()) {
            ahead.add(copy.id());
          }
        });
    store.write(
        change -> {
          SyncPosition next = change.position();
          ahead.addAll(store.dropped().bringBack(backup.seq(), store, change));
          next.hasForgottenLoss |= next.forgottenSeq > backup.seq();
          next.forgottenSeq = Math.min(next.forgottenSeq, backup.seq());
          next.seenSeq = Math.min(next.seenSeq, backup.seq());
          store.saveTerms(terms, change);
          doubt(store.ids().forgetFrom(backup.nextId(), change), next);
          if (backup.seq() <= next.serverSeq && next.settledIn) {
            // The backup is older than the commit under way, so it cannot have it.
            next.sent = null;
          }
          next.epoch = epoch;
          next.home = settings.home();
          next.serverSeq = Math.min(next.serverSeq, backup.seq());
          next.aheadOfServer.addAll(ahead);
          next.partedSeq = Math.min(next.partedSeq, backup.seq());
          unregister(next);
        });
  }

  /** Every waiting commit is merged again, since one may be about to create them a second time. */
  private static void doubt(IdSet perhapsBack, SyncPosition mark) {
    mark.unsure.addAll(perhapsBack);
    mark.orderUpset |= !perhapsBack.isEmpty();
  }

  private static void unregister(SyncPosition mark) {
    mark.replicaId = "";
    mark.settledIn = false;
    mark.unacknowledged.clear();
  }
}
