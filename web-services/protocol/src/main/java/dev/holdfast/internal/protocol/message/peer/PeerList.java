package dev.holdfast.internal.protocol.message.peer;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The peers and relays of a service.
 *
 * @param identity the service's own identity, which is its epoch
 * @param frozen how many objects wait for other services to agree that they are garbage
 */
public record PeerList(String identity, List<Peer> peers, List<Relay> relays, long frozen) {
  /**
   * A service that this service refers to, or that refers to this service.
   *
   * @param name the name that this service gave the peer; null if it gave none
   * @param title that name, or else the peer's own name
   * @param untold whether it was removed without hearing of it
   * @param counting whether the stubs are still being counted
   * @param error why the last call to the peer failed
   */
  public record Peer(
      @Nullable String name,
      String title,
      String identity,
      @Nullable String url,
      boolean removed,
      boolean untold,
      long stubs,
      boolean counting,
      long scions,
      @Nullable Instant lastCalled,
      @Nullable String error) {}

  /** A relay that copies this service. It is unseen if it has yet to call since a restart. */
  public record Relay(String name, long holdings, Instant lastSeen, boolean unseen) {}
}
