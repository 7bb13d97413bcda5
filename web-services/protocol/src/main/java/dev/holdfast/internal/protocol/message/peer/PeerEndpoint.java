package dev.holdfast.internal.protocol.message.peer;

import dev.holdfast.internal.store.error.StoreException;

/** The address of another service and a token for it. The URL ends with the service's name. */
public record PeerEndpoint(String url, String token) {
  public PeerEndpoint {
    url = url.strip().replaceFirst("/+$", "");
    token = token.strip();
    if (!url.matches("(?i)https?://[^?#\\s]+/services/[^/?#\\s]+")) {
      throw StoreException.invalid(
          "url must name a service, as in https://example.com/api/v1/services/warehouse");
    }
  }

  /** Leaves out the token. */
  @Override
  public String toString() {
    return url;
  }
}
