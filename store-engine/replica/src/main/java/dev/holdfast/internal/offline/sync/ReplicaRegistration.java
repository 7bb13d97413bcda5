package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.offline.local.LocalCollector;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.registration.StubCounts;
import dev.holdfast.store.SetAsideCommit;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that the server knows this replica, and is still the service that the replica's ids
 * came from. Detects an ended lease and a restored server. Each step can be repeated after a crash.
 */
final class ReplicaRegistration {
  private static final ServiceInfo.Origin UNRELATED =
      new ServiceInfo.Origin("", 0, StoredObject.ROOTS_ID + 1);

  /** An id that no registration has. */
  private static final String NOBODY = "0".repeat(32);

  private final LocalStore store;
  private final ServerConnection connection;
  private final Pusher pusher;
  private final Puller puller;
  private final LocalCollector collector;
  private final Sync.Settings settings;
  private boolean confirmed;

  /** The stubs in the last report, or null if it is not known what the server last heard. */
  private @Nullable StubSet named;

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

  /** Forces a new check, after a failure that a restart, restore or ended lease may explain. */
  void invalidate() {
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
      // Give nothing up unless both answers came from the same term of the server.
      requireTerms(terms);
    }
    follow(service, terms);
    if (!store.position().replicaId.isEmpty() && !renew()) {
      if (store.position().settledIn) {
        pusher.settleWithoutLease();
      }
      store.write(batch -> unregister(batch.position()));
    }
    if (store.position().replicaId.isEmpty()) {
      String id =
          connection.register(new RegistrationSettings(settings.name(), true, settings.lease()));
      store.write(batch -> batch.position().replicaId = id);
      connection.renew(List.of());
    }
    tellOpening();
    if (!store.position().settledIn) {
      settleIn();
    }
    if (store.position().holdingsInDoubt) {
      // Report before any pull, which would miss changes to holdings that the server forgot.
      pusher.settleWithoutPull();
      report();
      store.write(batch -> batch.position().holdingsInDoubt = false);
    }
    confirmed = true;
  }

  /** Ends the registration, which releases all holdings. */
  void leave() {
    deregister();
    store.write(batch -> unregister(batch.position()));
    invalidate();
  }

  /** Reports and returns all ids that the replica needs, and marks collected objects as lost. */
  IdSet report() {
    IdSet known = collector.known();
    StubSet stubs = collector.stubs();
    named = null;
    IdSet gone = connection.hold(known, stubs);
    named = stubs;
    if (!gone.isEmpty()) {
      // These copies are outdated. Their versions would not show it if the server were put back.
      IdSet referrers = new IdSet();
      store.forEach(
          copy -> {
            if (Arrays.stream(copy.record().references()).anyMatch(gone::contains)) {
              referrers.add(copy.id());
            }
          });
      store.write(
          batch -> {
            store.lose(gone, batch);
            batch.position().unsure.addAll(referrers);
          });
    }
    return known;
  }

  /** Whether the server kept anything in peers for this replica at its last receipt. */
  boolean holdsStubs() {
    StubCounts counts = connection.stubCounts();
    return counts != null && counts.held() > 0;
  }

  /** Whether a report may release a stub. It judges by the last receipt. */
  boolean hasSurplusStubs() {
    StubCounts counts = connection.stubCounts();
    if (counts == null || counts.held() == 0) {
      return false;
    }
    StubSet now = collector.stubs();
    if (named == null || !named.minus(now).isEmpty()) {
      return true;
    }
    // With no work of its own, the replica has each new stub from the server. If the server counts
    // just as many, none of them came in an answer that was given up.
    boolean hasOwnWork =
        store.locked(() -> store.outbox().size() + store.setAsideCommits().size() > 0);
    return counts.unnamed() != (hasOwnWork ? 0 : now.minus(named).size());
  }

  /**
   * An opening is a random name for one run of this replica. The server has just heard of the
   * latest, so the name before it can be dropped.
   */
  private void tellOpening() {
    List<String> told = store.position().openings;
    if (connection.hasTerms() && !told.contains(store.opening())) {
      List<String> next =
          told.isEmpty()
              ? List.of(store.opening())
              : List.of(told.get(told.size() - 1), store.opening());
      store.write(batch -> batch.position().openings = next);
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
    SyncPosition.Sent sent = store.position().sent;
    long oldest = store.locked(() -> store.outbox().nextNumber(0));
    puller.pull(
        sent == null
            ? Puller.Plan.PLAIN
            : Puller.Plan.rebasing(
                rebase -> rebase.refuseUpTo(Math.max(oldest, sent.lastNumber()), unknown)));
  }

  private boolean renew() {
    try {
      connection.renew(List.of());
      return true;
    } catch (StoreException e) {
      if (e.code() == ErrorCode.FORBIDDEN) {
        // The program has another token now. From here on, treat that like an ended lease.
        store.write(batch -> batch.position().replicaId = NOBODY);
      } else {
        e.rethrowUnless(ErrorCode.EXPIRED);
      }
      // In another term, the refusal says nothing about the lease.
      requireTerms(store.terms());
      return false;
    }
  }

  private void requireTerms(Terms expected) {
    if (!connection.call(ObjectService::terms).equals(expected)) {
      throw StoreException.expired("the service was opened again meanwhile");
    }
  }

  private void follow(ServiceInfo service, Terms terms) {
    SyncPosition position = store.position();
    boolean sameEpoch = position.epoch.equals(service.epoch());
    if (sameEpoch) {
      service.checkNotLagging(terms, store.terms(), Math.max(position.serverSeq, position.seenSeq));
    }
    ServiceInfo.Origin parting =
        sameEpoch ? terms.partingFrom(store.terms(), position.epoch) : null;
    boolean same = sameEpoch && service.seq() >= position.serverSeq;
    if (parting != null && parting.seq() < Math.max(position.serverSeq, position.seenSeq)) {
      dropRegistration();
      followRestore(parting, service.epoch(), terms);
    } else if (!same && !position.epoch.isEmpty()) {
      ServiceInfo.Origin origin = service.origin();
      boolean related = origin != null && origin.epoch().equals(position.epoch);
      if (!related && !position.home.equals(settings.home())) {
        throw StoreException.invalid(
            "this replica belongs to %s, and %s is another service; give each its own directory"
                .formatted(position.home, settings.home()));
      }
      followRestore(
          origin != null && related ? terms.narrow(origin, store.terms()) : UNRELATED,
          service.epoch(),
          terms);
    } else if (!same || !position.home.equals(settings.home()) || !terms.equals(store.terms())) {
      store.write(
          batch -> {
            batch.position().epoch = service.epoch();
            batch.position().home = settings.home();
            if (!terms.equals(store.terms())) {
              batch.position().holdingsInDoubt |= position.settledIn;
              mergeAgain(store.ids().doubtLosses(batch), batch.position());
            }
            store.saveTerms(terms, batch);
          });
    }
  }

  /** A server that was put back may have the registration, whose lease would keep garbage. */
  private void dropRegistration() {
    try {
      deregister();
    } catch (StoreException e) {
      // The call is forbidden if the program has another token now.
      e.rethrowUnless(ErrorCode.FORBIDDEN);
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
        batch -> {
          SyncPosition next = batch.position();
          ahead.addAll(store.dropped().bringBack(backup.seq(), store, batch));
          next.hasForgottenLoss |= next.forgottenSeq > backup.seq();
          next.forgottenSeq = Math.min(next.forgottenSeq, backup.seq());
          next.seenSeq = Math.min(next.seenSeq, backup.seq());
          store.saveTerms(terms, batch);
          mergeAgain(store.ids().forgetFrom(backup.nextId(), batch), next);
          if (backup.seq() <= next.serverSeq && next.settledIn) {
            // The backup is older than the sent commit, so it cannot contain that commit.
            next.sent = null;
          }
          next.epoch = epoch;
          next.home = settings.home();
          next.serverSeq = Math.min(next.serverSeq, backup.seq());
          // The backup may lack the links to objects that waiting commits edit.
          next.baseSeq = 0;
          next.uncutSeq = 0;
          next.aheadOfServer.addAll(ahead);
          next.partedSeq = Math.min(next.partedSeq, backup.seq());
          unregister(next);
        });
  }

  /** Has every waiting commit merged again, since one may be about to recreate these objects. */
  private static void mergeAgain(IdSet perhapsBack, SyncPosition position) {
    position.unsure.addAll(perhapsBack);
    position.orderUpset |= !perhapsBack.isEmpty();
  }

  private static void unregister(SyncPosition position) {
    position.replicaId = "";
    position.settledIn = false;
    position.unacknowledged.clear();
  }
}
