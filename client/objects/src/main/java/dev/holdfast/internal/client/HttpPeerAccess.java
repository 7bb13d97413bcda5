package dev.holdfast.internal.client;

import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.internal.client.session.PeerAccess;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** Reaches a service's peers over REST. Nothing is called until a reference is met. */
final class HttpPeerAccess {
  private HttpPeerAccess() {}

  /** Creates the access for a store, given the nodes of that store's own service. */
  static PeerAccess of(List<HttpTransport> nodes, Options options) {
    return new PeerAccess(
        () -> directory(nodes),
        options.peers().entrySet().stream()
            .map(peer -> address(peer.getKey(), peer.getValue()))
            .toList());
  }

  private static PeerAccess.Address address(URI url, String token) {
    try {
      HttpTransport transport = new HttpTransport(url, token, Timeouts.DEFAULT);
      return new PeerAccess.Address(
          url.toString(), new HttpObjectService(transport), () -> directory(transport));
    } catch (StoreException e) {
      throw new HoldfastException("Options.withPeer: " + e.getMessage(), e);
    }
  }

  private static PeerAccess.Directory directory(List<HttpTransport> nodes) {
    for (int i = 0; ; i++) {
      try {
        return directory(nodes.get(i));
      } catch (StoreException e) {
        if (e.code() != ErrorCode.UNAVAILABLE || i == nodes.size() - 1) {
          throw e;
        }
      }
    }
  }

  private static PeerAccess.Directory directory(HttpTransport service) {
    PeerList list = service.call(Request.of("GET", "/peers"), Messages.PEER_LIST);
    List<PeerAccess.Entry> entries = new ArrayList<>();
    for (PeerList.Peer peer : list.peers()) {
      if (peer.name() != null) {
        entries.add(new PeerAccess.Entry(peer.name(), peer.identity(), peer.url(), peer.removed()));
      }
    }
    return new PeerAccess.Directory(list.identity(), entries);
  }
}
