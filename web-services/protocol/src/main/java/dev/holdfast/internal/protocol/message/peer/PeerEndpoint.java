package dev.holdfast.internal.protocol.message.peer;

import dev.holdfast.internal.store.error.StoreException;

/**
 * Another service, as an admin gives it.
 *
 * @param url up to the service's name
 */
public record PeerEndpoint(String url, String token) {
  public PeerEndpoint {
    url = url.strip().replaceFirst("/+$", "");
    token = token.strip();
    if (!url.matches("(?i)https?://[^?#\\s]+/services/[^/?#\\s]+")) {
      throw StoreException.invalid(
          "url must name a service, as in https://example.com/api/v1/services/warehouse");
    }
  }

  /** Without the token. */
  @Override
  public String toString() {
    return url;
  }
}
