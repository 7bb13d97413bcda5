package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.Holder;

/** The tables of references across the border of one store. */
public record PeerReferences(PeerTable peers, Scions scions, Stubs stubs) {
  public PeerReferences(Store store) {
    this(new PeerTable(store), new Scions(store), new Stubs(store));
  }

  /** Returns a peer as a holder, by the name that an operator knows. Needs the store's lock. */
  public Holder holder(String identity) {
    return new Holder(
        Holder.Kind.PEER,
        peers.namesOf(identity).stream().findFirst().orElseGet(() -> scions.nameOf(identity)),
        identity);
  }
}
