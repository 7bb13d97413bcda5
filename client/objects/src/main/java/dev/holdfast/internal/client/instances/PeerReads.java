package dev.holdfast.internal.client.instances;

import dev.holdfast.FetchPlan;
import dev.holdfast.internal.client.cache.HeldReferences;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Peers;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.session.TransactionReads;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's reads in peers. Each transaction has one snapshot of each peer that it touches.
 * The caller must hold the workspace's lock.
 */
final class PeerReads {
  private final ObjectSpace space;
  private final Map<Long, PeerHolder> byBase = new HashMap<>();

  PeerReads(ObjectSpace space) {
    this.space = space;
  }

  /** Calls a function with the reads in an object's peer, and the object's id in that peer. */
  <T> T with(long id, BiFunction<TransactionReads, Long, T> call) {
    return space.session().peers().naming(id, () -> call.apply(readsOf(id), PeerIds.local(id)));
  }

  /** Returns null unless the transaction has read from this object's peer. */
  @Nullable TransactionReads ifOpen(long id) {
    PeerHolder holder = byBase.get(PeerIds.base(id));
    return holder == null ? null : holder.reads;
  }

  void use(FetchPlan plan) {
    for (PeerHolder holder : byBase.values()) {
      if (holder.reads != null) {
        holder.reads.prefetcher().use(plan);
      }
    }
  }

  /** Gives up the snapshots. */
  void close() {
    if (!byBase.isEmpty()) {
      byBase.values().forEach(PeerHolder::close);
    }
  }

  private TransactionReads readsOf(long id) {
    TransactionReads reads = ifOpen(id);
    if (reads != null) {
      return reads;
    }
    Peers peers = space.session().peers();
    Session session = peers.enter(id);
    PeerHolder holder = byBase.get(PeerIds.base(id));
    if (holder == null) {
      holder = new PeerHolder(PeerIds.base(id));
      byBase.put(holder.base, holder);
      session.registration().add(holder);
    }
    TransactionReads own = space.reads();
    reads =
        new TransactionReads(
            session,
            own.mode() == TransactionReads.Mode.LOOSE
                ? TransactionReads.Mode.LOOSE
                : TransactionReads.Mode.READ,
            own.prefetcher().chosenPlan());
    holder.reads = reads;
    return reads;
  }

  /** Reports the workspace's holdings to one peer's session. */
  private final class PeerHolder implements ClientRegistration.Holder {
    private final long base;
    private @Nullable TransactionReads reads;

    PeerHolder(long base) {
      this.base = base;
    }

    @Override
    public ReentrantLock lock() {
      return space.lock();
    }

    @Override
    public void addHeldTo(HeldReferences held) {
      if (reads != null) {
        reads.addHeldTo(held);
      }
      space.addHeldIn(base, held);
    }

    void close() {
      if (reads != null) {
        reads.close();
        reads = null;
      }
    }
  }
}
