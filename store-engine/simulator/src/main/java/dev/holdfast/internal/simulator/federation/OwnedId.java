package dev.holdfast.internal.simulator.federation;

/** The id of an object, with the service that owns the object. */
record OwnedId(SimulatedMember site, long id) {
  @Override
  public String toString() {
    return site.toString() + id;
  }
}
