package dev.holdfast.internal.simulator.federation;

/** An object, by the service that owns it. */
record OwnedId(SimulatedMember site, long id) {
  @Override
  public String toString() {
    return site.toString() + id;
  }
}
