package dev.holdfast.internal.protocol.message.peer;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The services that one is connected to.
 *
 * @param identity its own, which is its epoch
 * @param frozen how many objects wait for other services to agree on them
 */
public record PeerList(String identity, List<Peer> peers, List<Relay> relays, long frozen) {
  /**
   * A service that this one refers to, or that refers to it.
   *
   * @param name absent if it was never named here
   * @param title the name here, or else its own
   * @param error why the last call to it failed
   */
  public record Peer(
      @Nullable String name,
      String title,
      String identity,
      @Nullable String url,
      boolean removed,
      long stubs,
      long scions,
      @Nullable Instant lastCalled,
      @Nullable String error) {}

  /** A relay that copies this service. */
  public record Relay(String name, long holdings, Instant lastSeen) {}
}
