package dev.holdfast.internal.client;

import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.internal.client.session.PeerAccess;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.store.error.StoreException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** Reaches a service's peers over REST. Nothing is called until a reference is met. */
final class HttpPeerAccess {
  private HttpPeerAccess() {}

  /** Creates the access for a store, given that store's own service. */
  static PeerAccess of(HttpObjectService own, Options options) {
    return new PeerAccess(
        () -> directory(own),
        options.peers().entrySet().stream()
            .map(peer -> address(peer.getKey(), peer.getValue()))
            .toList());
  }

  /** A relay's owner may be among the peers, with a token of its own. */
  static List<HttpTransport> transports(Options options) {
    return options.peers().entrySet().stream()
        .map(peer -> transport(peer.getKey(), peer.getValue()))
        .toList();
  }

  private static PeerAccess.Address address(URI url, String token) {
    HttpObjectService peer = new HttpObjectService(transport(url, token));
    return new PeerAccess.Address(url.toString(), peer, () -> directory(peer));
  }

  private static HttpTransport transport(URI url, String token) {
    try {
      return new HttpTransport(url, token, Timeouts.DEFAULT);
    } catch (StoreException e) {
      throw new HoldfastException("Options.withPeer: " + e.getMessage(), e);
    }
  }

  private static PeerAccess.Directory directory(HttpObjectService service) {
    PeerList list = service.peers();
    List<PeerAccess.Entry> entries = new ArrayList<>();
    for (PeerList.Peer peer : list.peers()) {
      if (peer.name() != null) {
        entries.add(new PeerAccess.Entry(peer.name(), peer.identity(), peer.url(), peer.removed()));
      }
    }
    return new PeerAccess.Directory(list.identity(), entries);
  }
}
