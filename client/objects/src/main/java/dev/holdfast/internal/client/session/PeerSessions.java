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
 * A session with each peer that is used, at one of the addresses that the program gave. It is an
 * ordinary one, so a peer's objects are cached, prefetched and held as any others. Thread-safe.
 */
final class PeerSessions {
  private static final long LEAST_BYTES = 1 << 16;

  private final Session home;
  private final List<Door> doors;
  private final Map<String, Door> byIdentity = new ConcurrentHashMap<>();

  PeerSessions(Session home, List<PeerAccess.Address> addresses) {
    this.home = home;
    this.doors = addresses.stream().map(Door::new).toList();
  }

  /**
   * @param likelyUrl asked first if the program gave it, since another address may be slow to fail
   */
  Session open(String identity, @Nullable String likelyUrl) {
    Door known = byIdentity.get(identity);
    return home.patiently(() -> (known != null ? known : find(identity, likelyUrl)).open(identity));
  }

  /** Of a peer that was opened. */
  PeerAccess.Directory directory(String identity) {
    PeerAccess.Directory directory = find(identity, null).address.directory().get();
    if (!directory.identity().equals(identity)) {
      throw SeenTerms.restored();
    }
    return directory;
  }

  void close() {
    doors.forEach(Door::close);
  }

  private Door find(String identity, @Nullable String likelyUrl) {
    StoreException failure = null;
    for (Door door :
        doors.stream()
            .sorted(Comparator.comparing(each -> !each.address.url().equals(likelyUrl)))
            .toList()) {
      try {
        if (!byIdentity.containsKey(identity) && !byIdentity.containsValue(door)) {
          door.identify(identity);
        }
      } catch (StoreException e) {
        // An outage wins, since it is worth waiting for.
        if (failure == null || e.code() == ErrorCode.UNAVAILABLE) {
          String message = "it may be " + door.address.url() + ", but: " + e.getMessage();
          failure = new StoreException(e.code(), message);
        }
      }
    }
    Door found = byIdentity.get(identity);
    if (found != null) {
      return found;
    }
    throw failure != null
        ? failure
        : new HoldfastException(
            "this program has no token for it; give its URL and a token to Options.withPeer");
  }

  private final class Door {
    private final PeerAccess.Address address;
    private @Nullable Session session;

    Door(PeerAccess.Address address) {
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
                    Math.max(home.options().memoryBytes() / 2 / doors.size(), LEAST_BYTES));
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
