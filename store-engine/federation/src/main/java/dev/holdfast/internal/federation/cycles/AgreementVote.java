package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.collector.TrialMarking;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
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
 * One service's part in an {@link CycleAgreement}. It marks without the scions in question. If none
 * of the stubs in question is then alive, it durably freezes what it did not reach, until it is
 * told the outcome. So safety rests on what is true at that moment, and on no summary. Thread-safe.
 */
final class AgreementVote {
  private static final String FROZEN = "frozen";
  private static final String DECIDED = "decided/";

  /** How long a client waits for the outcome before it is told to try again. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /**
   * What one service is asked to give up.
   *
   * @param stamps of each holder, when it had no live stub for these scions
   * @param scions by the identity of their holder
   * @param stubs by the identity of their target's service
   */
  record Motion(
      long number, boolean automatic, Map<String, Long> stamps, StubSet scions, StubSet stubs) {
    static Motion of(
        long number, boolean automatic, String service, Set<PeerLink> garbage, Summary evidence) {
      Motion motion = new Motion(number, automatic, new TreeMap<>(), new StubSet(), new StubSet());
      for (PeerLink link : garbage) {
        if (link.target().service().equals(service)) {
          motion.scions.add(new Value.PeerRef(link.holder(), link.target().id()));
          motion.stamps.merge(link.holder(), evidence.stubs.getOrDefault(link, 0L), Math::min);
        } else if (link.holder().equals(service)) {
          motion.stubs.add(new Value.PeerRef(link.target().service(), link.target().id()));
        }
      }
      return motion;
    }

    static Motion readFrom(ByteSource in) {
      Motion motion =
          new Motion(
              in.nextUnsigned(),
              in.nextFlag(),
              new TreeMap<>(),
              StubSet.readFrom(in),
              StubSet.readFrom(in));
      motion.scions.peers().forEach(holder -> motion.stamps.put(holder, in.nextUnsigned()));
      return motion;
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
        MessageTopic.PREPARE, (from, in, out) -> out.putSigned(vote(from, Motion.readFrom(in))));
    messenger.on(
        MessageTopic.DECIDE, (from, in, out) -> decide(from, in.nextUnsigned(), in.nextFlag()));
  }

  /**
   * Lets frozen objects go without an outcome. If others have reclaimed theirs, these refer to
   * nothing.
   */
  void abandon() {
    Promise open = store.locked(() -> promise);
    if (open != null) {
      decide(open.coordinator(), open.number(), false);
    }
  }

  /** How many objects it has frozen; negative if it objects. */
  private long vote(String coordinator, Motion motion) {
    AtomicLong frozen = new AtomicLong(-1);
    store
        .environment()
        .await(
            parts
                .collector()
                .run(
                    new TrialMarking() {
                      @Override
                      public boolean isAutomatic() {
                        return motion.automatic();
                      }

                      @Override
                      public IdSet ignored(String holder) {
                        return motion
                            .scions()
                            .into(holder)
                            .minus(
                                parts
                                    .peerReferences()
                                    .scions()
                                    .requestedAfter(
                                        holder, motion.stamps().getOrDefault(holder, 0L)));
                      }

                      @Override
                      public void conclude(Batch batch, IdSet unreached, StubSet live) {
                        // A request that its own outcome has overtaken would freeze for good.
                        if (promise == null
                            && motion.number() > decided.getOrDefault(coordinator, 0L)
                            && !byIdentity(live).intersects(motion.stubs())) {
                          freeze(coordinator, motion.number(), unreached.copy());
                          batch.putEntry(
                              FROZEN,
                              unreached.writeTo(
                                  new ByteSink()
                                      .putText(coordinator)
                                      .putUnsigned(motion.number())));
                          batch.onPublish(() -> frozen.set(unreached.size()));
                          batch.onDiscard(AgreementVote.this::thaw);
                        }
                      }
                    }));
    return frozen.get();
  }

  private void decide(String coordinator, long number, boolean reclaims) {
    parts.write(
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
              batch.onPublish(parts.peerReferences().stubs()::unsettle);
            }
            batch.deleteEntry(FROZEN);
            batch.onPublish(this::thaw);
          }
          return true;
        });
    parts.collector().wake();
  }

  private StubSet byIdentity(StubSet byName) {
    StubSet stubs = new StubSet();
    parts
        .peerReferences()
        .peers()
        .all()
        .forEach(peer -> stubs.addAll(peer.identity(), byName.into(peer.name())));
    return stubs;
  }

  private void freeze(String coordinator, long number, IdSet ids) {
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    promise = new Promise(coordinator, number, over);
    store.freeze(ids, over);
    parts.timer().schedule(PATIENCE, () -> over.complete(false));
  }

  private void thaw() {
    CompletableFuture<Boolean> over = Objects.requireNonNull(promise).over();
    promise = null;
    store.freeze(new IdSet(), over);
    over.complete(true);
  }
}
