package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.collector.Holder;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Gathers the roots that clients and peers hold. The caller must hold the store's lock. */
record ClientRoots(Store store, CollectorTables tables) {
  /** Visits the holdings of registered clients, which count as live objects. */
  void forEachOfRegistered(BiConsumer<Holder, IdSet> visitor) {
    tables.holdings().forEach(visitor);
  }

  /** Visits the objects that peers refer to. */
  void forEachOfPeers(BiConsumer<Holder, IdSet> visitor) {
    PeerReferences references = tables.peerReferences();
    Scions scions = references.scions();
    scions.holders().forEach(peer -> visitor.accept(references.holder(peer), scions.of(peer)));
  }

  /** Visits the objects that open transactions and snapshots need, even if they are garbage. */
  void forEachOfReaders(BiConsumer<Holder, IdSet> visitor) {
    forEachOfReaders(holder -> true, visitor);
  }

  /** Visits the objects that transactions and the snapshots of the counted holders need. */
  void forEachOfReaders(Predicate<Holder> counted, BiConsumer<Holder, IdSet> visitor) {

    tables.cot().forEachHeld(visitor);
    List<View> views =
        store.openViews().stream().filter(view -> counted.test(view.holder())).toList();
    views.forEach(view -> visitor.accept(view.holder(), view.pinned()));
    if (!views.isEmpty()) {
      // The oldest view needs every entry that any view needs, so it is named as the holder.
      View oldest = views.get(0);
      for (IdSet targets :
          tables.prt().entries(store.openSeqs()).tailMap(oldest.openedAt(), true).values()) {
        visitor.accept(oldest.holder(), targets);
      }
    }
  }

  /** Visits the objects that the kept past refers to. */
  void forEachOfPast(BiConsumer<Holder, IdSet> visitor) {
    tables.past().references().forEach(visitor);
  }

  /** Those that may hold anything, since a restart has lost what they hold. */
  List<Holder> unreported() {
    List<Holder> clients = tables.holdings().unreported();
    return tables.past().references().isKnown()
        ? clients
        : Stream.concat(clients.stream(), Stream.of(Holder.HISTORY)).toList();
  }

  /** Returns the given ids that no client holds. */
  IdSet released(IdSet ids) {
    IdSet released = unreported().isEmpty() ? ids.copy() : new IdSet();
    forEachOfRegistered((holder, held) -> released.removeAll(held));
    forEachOfReaders((holder, held) -> released.removeAll(held));
    forEachOfPast((holder, held) -> released.removeAll(held));
    return released;
  }
}
