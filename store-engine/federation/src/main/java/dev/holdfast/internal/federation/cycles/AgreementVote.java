package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.collector.TrialMarking;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One service's part in a {@link CycleAgreement}. The service marks without the proposed scions. If
 * none of the proposed stubs is then alive, it durably freezes the unreached objects until it hears
 * the outcome. So safety rests on the state at that moment, and on no summary. Thread-safe.
 */
final class AgreementVote {
  static final long AGAINST = -1;

  /** The first release takes this for a vote against. */
  static final long PAUSED = -2;

  private static final String FROZEN = "frozen";
  private static final String DECIDED = "decided/";

  /** How long a client waits for the outcome before it is told to try again. */
  private static final Duration CLIENT_WAIT = Duration.ofSeconds(10);

  /**
   * The scions and stubs that one service is asked to give up.
   *
   * @param stamps for each holder, a stamp at which it had no live stub for these scions
   * @param scions grouped by the identity of their holder
   * @param stubs grouped by the identity of their target's service
   */
  record Proposal(
      long number, boolean automatic, Map<String, Long> stamps, StubSet scions, StubSet stubs) {
    static Proposal of(
        long number, boolean automatic, String service, Set<PeerLink> garbage, Summary evidence) {
      Proposal proposal =
          new Proposal(number, automatic, new TreeMap<>(), new StubSet(), new StubSet());
      for (PeerLink link : garbage) {
        if (link.target().service().equals(service)) {
          proposal.scions.add(new Value.PeerRef(link.holder(), link.target().id()));
          proposal.stamps.merge(link.holder(), evidence.stubs.getOrDefault(link, 0L), Math::min);
        } else if (link.holder().equals(service)) {
          proposal.stubs.add(new Value.PeerRef(link.target().service(), link.target().id()));
        }
      }
      return proposal;
    }

    static Proposal readFrom(ByteSource in) {
      Proposal proposal =
          new Proposal(
              in.nextUnsigned(),
              in.nextFlag(),
              new TreeMap<>(),
              StubSet.readFrom(in),
              StubSet.readFrom(in));
      proposal.scions.peers().forEach(holder -> proposal.stamps.put(holder, in.nextUnsigned()));
      return proposal;
    }

    ByteSink writeTo(ByteSink out) {
      stubs.writeTo(scions.writeTo(out.putUnsigned(number).putFlag(automatic)));
      stamps.values().forEach(out::putUnsigned);
      return out;
    }
  }

  private record Promise(String coordinator, long number, CompletableFuture<Boolean> over) {}

  private final EngineParts parts;
  private final Store store;

  // Guarded by the store's lock.
  private final Map<String, Long> decided = new HashMap<>();
  private @Nullable Promise promise;

  AgreementVote(EngineParts parts, Messenger messenger) {
    this.parts = parts;
    this.store = parts.store();
    store
        .entries()
        .forEach(
            DECIDED, (key, in) -> decided.put(key.substring(DECIDED.length()), in.nextUnsigned()));
    ByteSource stored = store.entries().find(FROZEN);
    if (stored != null) {
      freeze(stored.nextText(), stored.nextUnsigned(), IdSet.readFrom(stored));
    }
    messenger.on(
        MessageTopic.PREPARE, (from, in, out) -> out.putSigned(vote(from, Proposal.readFrom(in))));
    messenger.on(
        MessageTopic.DECIDE, (from, in, out) -> decide(from, in.nextUnsigned(), in.nextFlag()));
  }

  /** Thaws without an outcome. References to objects that other services reclaimed then dangle. */
  void abandon() {
    Promise open = store.locked(() -> promise);
    if (open != null) {
      decide(open.coordinator(), open.number(), false);
    }
  }

  /** Waits as a client would for an outcome that is open. Returns whether one is still open. */
  boolean staysOpen() {
    Promise open = store.locked(() -> promise);
    if (open != null) {
      store.environment().scheduler().await(open.over());
    }
    return store.locked(() -> promise != null);
  }

  /** Returns the number of objects frozen, or a negative number to vote against. */
  private long vote(String coordinator, Proposal proposal) {
    if (parts.collector().settings().paused()) {
      return PAUSED;
    }
    AtomicLong frozen = new AtomicLong(AGAINST);
    TrialMarking trial =
        new TrialMarking() {
          @Override
          public boolean isAutomatic() {
            return proposal.automatic();
          }

          @Override
          public IdSet ignored(String holder) {
            long stamp = proposal.stamps().getOrDefault(holder, 0L);
            IdSet requestedSince = parts.scions().requestedAfter(holder, stamp);
            return proposal.scions().into(holder).minus(requestedSince);
          }

          @Override
          public void conclude(Batch batch, IdSet unreached, StubSet live) {
            // A request that arrives after its own outcome would freeze for good.
            if (promise == null
                && proposal.number() > decided.getOrDefault(coordinator, 0L)
                && !byIdentity(live).intersects(proposal.stubs())) {
              freeze(coordinator, proposal.number(), unreached.copy());
              ByteSink entry = new ByteSink().putText(coordinator).putUnsigned(proposal.number());
              batch.putEntry(FROZEN, unreached.writeTo(entry));
              batch.onPublish(() -> frozen.set(unreached.size()));
              batch.onDiscard(AgreementVote.this::thaw);
            }
          }
        };
    store.await(parts.collector().run(trial));
    return frozen.get();
  }

  private void decide(String coordinator, long number, boolean reclaims) {
    parts.run(
        batch -> {
          if (number > decided.getOrDefault(coordinator, 0L)) {
            batch.putEntry(DECIDED + coordinator, new ByteSink().putUnsigned(number));
            batch.onPublish(() -> decided.put(coordinator, number));
          }
          if (promise != null
              && promise.coordinator().equals(coordinator)
              && promise.number() == number) {
            if (reclaims) {
              batch.condemn(store.readableAmong(store.frozen()));
              batch.onPublish(parts.stubs()::cycleReclaimed);
              batch.onPublish(parts.scions()::noteRelease);
            }
            batch.deleteEntry(FROZEN);
            batch.onPublish(this::thaw);
          }
        });
    parts.collector().wake();
  }

  private StubSet byIdentity(StubSet byName) {
    StubSet stubs = new StubSet();
    for (Peer peer : parts.peers().all()) {
      stubs.addAll(peer.identity(), byName.into(peer.name()));
    }
    return stubs;
  }

  private void freeze(String coordinator, long number, IdSet ids) {
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    promise = new Promise(coordinator, number, over);
    store.freeze(ids, over);
    parts.timer().schedule(CLIENT_WAIT, () -> over.complete(false));
  }

  private void thaw() {
    CompletableFuture<Boolean> over = Objects.requireNonNull(promise).over();
    promise = null;
    store.freeze(new IdSet(), over);
    over.complete(true);
  }
}
