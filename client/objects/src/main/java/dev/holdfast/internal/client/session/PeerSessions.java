package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Policy;
import dev.holdfast.internal.client.registration.SeenTerms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a session with each peer in use, at an address that the program gave. The sessions are
 * ordinary, so a peer's objects are cached, prefetched and held like any others. Thread-safe.
 */
final class PeerSessions {
  private static final long LEAST_BYTES = 1 << 16;

  private final Session home;
  private final List<Connection> connections;
  private final Map<String, Connection> byIdentity = new ConcurrentHashMap<>();

  PeerSessions(Session home, List<PeerAccess.Address> addresses) {
    this.home = home;
    this.connections = addresses.stream().map(Connection::new).toList();
  }

  /** Asks {@code likelyUrl} first if the program gave it, as other addresses may fail slowly. */
  Session open(String identity, @Nullable String likelyUrl) {
    Connection known = byIdentity.get(identity);
    return home.patiently(() -> (known != null ? known : find(identity, likelyUrl)).open(identity));
  }

  /** Asks a peer, which must have been opened, for its directory. */
  PeerAccess.Directory directory(String identity) {
    PeerAccess.Directory directory = find(identity, null).address.directory().get();
    if (!directory.identity().equals(identity)) {
      throw SeenTerms.restored();
    }
    return directory;
  }

  void close() {
    connections.forEach(Connection::close);
  }

  private Connection find(String identity, @Nullable String likelyUrl) {
    StoreException failure = null;
    for (Connection connection :
        connections.stream()
            .sorted(Comparator.comparing(each -> !each.address.url().equals(likelyUrl)))
            .toList()) {
      try {
        if (!byIdentity.containsKey(identity) && !byIdentity.containsValue(connection)) {
          connection.identify(identity);
        }
      } catch (StoreException e) {
        // Prefer to report an outage, since that is worth waiting for.
        if (failure == null || e.code() == ErrorCode.UNAVAILABLE) {
          String message = "it may be " + connection.address.url() + ", but: " + e.getMessage();
          failure = new StoreException(e.code(), message);
        }
      }
    }
    Connection found = byIdentity.get(identity);
    if (found != null) {
      return found;
    }
    throw failure != null
        ? failure
        : new HoldfastException(
            "this program has no token for it; give its URL and a token to Options.withPeer");
  }

  private final class Connection {
    private final PeerAccess.Address address;
    private @Nullable Session session;

    Connection(PeerAccess.Address address) {
      this.address = address;
    }

    void identify(String sought) {
      if (address.directory().get().identity().equals(sought)) {
        byIdentity.putIfAbsent(sought, this);
      }
    }

    synchronized Session open(String identity) {
      home.checkOpen();
      if (session == null) {
        Options options =
            home.options()
                .withPolicy(Policy.none())
                .withMemoryBytes(
                    Math.max(home.options().memoryBytes() / 2 / connections.size(), LEAST_BYTES));
        session = new Session(address.service(), options, options.lease(), IdNumbering.SAME);
      }
      if (!session.epoch().equals(identity)) {
        throw SeenTerms.restored();
      }
      return session;
    }

    synchronized void close() {
      if (session != null) {
        session.close();
      } else {
        address.service().close();
      }
    }
  }
}
