package dev.holdfast.internal.client.instances;

import dev.holdfast.FetchPlan;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Peers;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.session.TransactionReads;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What one workspace reads in peers: for each transaction, one snapshot of each peer that it
 * touches. Its workspace's lock must be held.
 */
public final class PeerReadings {
  private final ObjectSpace space;
  private final Map<Long, Visit> byBase = new HashMap<>();

  PeerReadings(ObjectSpace space) {
    this.space = space;
  }

  /** Calls the reading of an object's peer with the id that the object has there. */
  <T> T with(long id, BiFunction<TransactionReads, Long, T> call) {
    return space.session().peers().naming(id, () -> call.apply(readingOf(id), PeerIds.local(id)));
  }

  /** Null unless the transaction has read from this object's peer. */
  @Nullable TransactionReads ifOpen(long id) {
    Visit visit = byBase.get(PeerIds.base(id));
    return visit == null ? null : visit.reading;
  }

  public void use(FetchPlan plan) {
    for (Visit visit : byBase.values()) {
      if (visit.reading != null) {
        visit.reading.prefetcher().use(plan);
      }
    }
  }

  /** Gives up the snapshots. */
  void close() {
    if (!byBase.isEmpty()) {
      byBase.values().forEach(Visit::close);
    }
  }

  private TransactionReads readingOf(long id) {
    TransactionReads reading = ifOpen(id);
    if (reading != null) {
      return reading;
    }
    Peers peers = space.session().peers();
    Session session = peers.enter(id);
    Visit visit = byBase.get(PeerIds.base(id));
    if (visit == null) {
      visit = new Visit(PeerIds.base(id));
      byBase.put(visit.base, visit);
      session.membership().add(visit);
    }
    TransactionReads own = space.reading();
    reading =
        new TransactionReads(
            session,
            own.mode() == TransactionReads.Mode.LOOSE
                ? TransactionReads.Mode.LOOSE
                : TransactionReads.Mode.READ,
            own.prefetcher().chosenPlan());
    visit.reading = reading;
    return reading;
  }

  /** The workspace, as one peer's session sees it. */
  private final class Visit implements ClientRegistration.Holder {
    private final long base;
    private @Nullable TransactionReads reading;

    Visit(long base) {
      this.base = base;
    }

    @Override
    public ReentrantLock lock() {
      return space.lock();
    }

    @Override
    public void forEachHeld(LongConsumer visitor) {
      if (reading != null) {
        reading.forEachHeld(visitor);
      }
      space.forEachHeldIn(base, visitor);
    }

    void close() {
      if (reading != null) {
        reading.close();
        reading = null;
      }
    }
  }
}
