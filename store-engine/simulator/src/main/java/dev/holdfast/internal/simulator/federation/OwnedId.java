package dev.holdfast.internal.simulator.federation;

import dev.holdfast.store.Value;

/** The id of an object, with the service that owns the object. */
record OwnedId(SimulatedMember site, long id) {
  /** Returns the target of a reference in an object of a site. */
  static OwnedId of(Value.Reference reference, SimulatedMember site, SimulatedNetwork network) {
    return reference instanceof Value.PeerRef stub
        ? new OwnedId(network.peerOf(stub.peer()), stub.id())
        : new OwnedId(site.owner(), ((Value.Ref) reference).id());
  }

  @Override
  public String toString() {
    return site.toString() + id;
  }
}
