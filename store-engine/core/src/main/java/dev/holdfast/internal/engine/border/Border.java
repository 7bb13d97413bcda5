package dev.holdfast.internal.engine.border;

import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.Holder;

/** The tables of references across the border of one store. */
public record Border(PeerTable peers, Scions scions, Stubs stubs) {
  public Border(Store store) {
    this(new PeerTable(store), new Scions(store), new Stubs(store));
  }

  /** How an operator knows the service with this identity. Under the store's lock. */
  public Holder holder(String identity) {
    return new Holder(
        Holder.Kind.PEER,
        peers.namesOf(identity).stream().findFirst().orElseGet(() -> scions.nameOf(identity)),
        identity);
  }
}
