package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;

/**
 * Where the clients of a relay that has left belong. It has no URL but the upstream's, which every
 * reader of the relay could see.
 *
 * @param owner the owner's name; empty if that is of the first release, and not the upstream
 * @param direct whether the upstream is the owner
 */
public record Departure(String owner, String upstream, boolean direct) {
  /** The answer to every request for the relay of this name. */
  public RelayLeftException refusal(String relay) {
    String named = owner.isEmpty() ? "" : " " + StoreException.quote(owner);
    String place = direct ? " at " + upstream : ", to which its upstream " + upstream + " leads";
    return new RelayLeftException(
        "the relay %s has left, and handed its clients to the owner%s%s; connect to the owner"
            .formatted(StoreException.quote(relay), named, place),
        owner,
        direct ? upstream : null);
  }
}
