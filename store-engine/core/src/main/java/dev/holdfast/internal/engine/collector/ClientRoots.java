package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Snapshots;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.store.Holder;
import java.util.List;
import java.util.function.BiConsumer;

/** The roots that clients hold, gathered from the tables. Call it under the store's lock. */
record ClientRoots(Store store, CollectorTables tables) {
  /** What replicas hold: alive by right. */
  void forEachOfReplicas(BiConsumer<Holder, IdSet> visitor) {
    tables.holdings().forEach(visitor);
  }

  /** What open transactions and snapshots need: garbage that has to wait for them. */
  void forEachOfReaders(BiConsumer<Holder, IdSet> visitor) {
    Snapshots snapshots = store.snapshots();
    tables.cot().forEachHeld(visitor);
    snapshots.forEachOpen(view -> visitor.accept(view.holder(), view.pinned()));
    // The oldest snapshot needs every entry, so it answers for all that do.
    for (IdSet targets : tables.prt().entries(snapshots.openSeqs()).values()) {
      visitor.accept(snapshots.oldest().holder(), targets);
    }
  }

  List<Holder> unreported() {
    return tables.holdings().unreported().stream()
        .map(replica -> new Holder(Holder.Kind.REPLICA, replica))
        .toList();
  }

  /** Those of the ids that no client holds. */
  IdSet released(IdSet ids) {
    IdSet released = unreported().isEmpty() ? ids.copy() : new IdSet();
    forEachOfReplicas((holder, held) -> released.removeAll(held));
    forEachOfReaders((holder, held) -> released.removeAll(held));
    return released;
  }
}
