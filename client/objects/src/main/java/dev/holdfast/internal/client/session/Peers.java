package dev.holdfast.internal.client.session;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.registration.SeenTerms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The other services that a store's references lead into. Each has one {@linkplain PeerIds base},
 * whoever names it and however. A name keeps its first meaning for the life of the store, since
 * instances were made by it. Thread-safe; no lock is held during a call.
 */
public final class Peers {
  /** The name that the service with this base has for another service. */
  private record Name(long base, String text) {}

  /**
   * One other service.
   *
   * @param identity null if this store cannot learn it
   * @param label the name in comparisons: the own service's name for the peer, if that came first
   */
  private record Peer(
      long base, @Nullable String identity, String label, String title, List<Name> names) {}

  private final Session home;
  private final @Nullable Supplier<PeerAccess.Directory> own;
  private final PeerSessions sessions;
  private final List<Peer> peers = new CopyOnWriteArrayList<>();
  private final Map<Name, Long> bases = new ConcurrentHashMap<>();
  private final Map<Long, PeerAccess.Directory> lastHeard = new ConcurrentHashMap<>();

  Peers(Session home, PeerAccess peerAccess) {
    this.home = home;
    this.own = peerAccess.own();
    this.sessions = new PeerSessions(home, peerAccess.addresses());
  }

  /** Returns the workspace's id for a reference's target, without calling the target's peer. */
  public long resolve(long ownerId, Value.PeerRef reference) {
    Name name = new Name(PeerIds.base(ownerId), reference.peer());
    Long known = bases.get(name);
    if (known != null) {
      return known + reference.id();
    }
    if (own == null) {
      return bind(name, null) + reference.id();
    }
    Supplier<String> lookUp = () -> identityOf(name);
    return bind(
            name, name.base() == 0 ? ClientFailures.translating(lookUp) : naming(ownerId, lookUp))
        + reference.id();
  }

  /** Returns the one form of all references to an object. {@link #resolve} accepts it at base 0. */
  public Value.PeerRef comparable(long id) {
    return new Value.PeerRef(peerOf(id).label(), PeerIds.local(id));
  }

  /** Returns the peer name under which the own service can store a new reference to this object. */
  public String nameFor(long id) {
    Peer peer = peerOf(id);
    String identity = peer.identity();
    if (identity == null) {
      return peer.label();
    }
    // A removed name still serves to move a reference; the service refuses any other use.
    return ClientFailures.translating(() -> home.patiently(() -> ask(0))).entries().stream()
        .filter(entry -> entry.identity().equals(identity))
        .filter(entry -> bind(new Name(0, entry.name()), identity) == peer.base())
        .min(
            Comparator.comparing(PeerAccess.Entry::removed)
                .thenComparing(entry -> !entry.name().equals(peer.label())))
        .map(PeerAccess.Entry::name)
        .orElseThrow(
            () ->
                new MappingException(
                    "object %s cannot be linked, since that is no peer of this store's service; an admin adds one"
                        .formatted(describe(id)),
                    null));
  }

  /** Returns the session with an object's peer, after checking that the service is still a peer. */
  public Session enter(long id) {
    Peer peer = peerOf(id);
    String identity = peer.identity();
    if (identity == null) {
      throw new HoldfastException("only a store from Holdfast.connect follows such a reference");
    }
    boolean replaced = false;
    for (Name name : peer.names()) {
      PeerAccess.Entry entry = entryOf(name, latest(name.base()));
      if (entry != null && !entry.removed()) {
        if (entry.identity().equals(identity)) {
          return sessions.open(identity, entry.url());
        }
        replaced = true;
      }
    }
    throw replaced
        ? SeenTerms.restored()
        : new HoldfastException("the peer was removed, or has not been configured since a restore");
  }

  /** Like {@link Session#fetchAside}, for objects that are all in one peer. */
  List<Map<String, Value>> fetchAside(List<Long> ids) {
    long first = ids.get(0);
    return naming(first, () -> enter(first).fetchAside(ids.stream().map(PeerIds::local).toList()));
  }

  /** Makes a call to an object's peer. A failure keeps its kind, and names the object and peer. */
  public <T> T naming(long id, Supplier<T> call) {
    try {
      return ClientFailures.translating(call);
    } catch (HoldfastException e) {
      String message = "cannot read object " + describe(id) + ": " + e.getMessage();
      if (e instanceof UnavailableException) {
        throw new UnavailableException(message, e);
      } else if (e instanceof ObjectGoneException) {
        throw new ObjectGoneException(message, e);
      } else if (e instanceof ConflictException) {
        throw new ConflictException(message, e);
      }
      throw new HoldfastException(message, e);
    }
  }

  /** Describes any id, with its peer if it has one, for a message. */
  public String describe(long id) {
    return PeerIds.isInPeer(id)
        ? PeerIds.local(id) + " of peer " + peerOf(id).title()
        : Long.toString(id);
  }

  void close() {
    sessions.close();
  }

  private String identityOf(Name name) {
    PeerAccess.Entry entry = entryOf(name, home.patiently(() -> ask(name.base())));
    if (entry == null) {
      throw new HoldfastException(
          "the service has no peer " + StoreException.quote(name.text()) + "; an admin adds one");
    }
    return entry.identity();
  }

  private synchronized long bind(Name name, @Nullable String identity) {
    Long known = bases.get(name);
    if (known != null) {
      return known;
    }
    long base = 0;
    if (!home.epoch().equals(identity)) {
      Peer peer =
          peers.stream()
              .filter(each -> identity != null && identity.equals(each.identity()))
              .findFirst()
              .orElseGet(() -> add(name, identity));
      // The own service's names come first, since that service is needed anyway.
      peer.names().add(name.base() == 0 ? 0 : peer.names().size(), name);
      base = peer.base();
    }
    bases.put(name, base);
    return base;
  }

  private Peer add(Name name, @Nullable String identity) {
    long base = PeerIds.baseOf(peers.size());
    boolean isOwn = name.base() == 0;
    String title = StoreException.quote(name.text());
    Peer peer =
        new Peer(
            base,
            identity,
            isOwn ? name.text() : "/" + identity,
            isOwn ? title : title + " of " + peerOf(name.base()).title(),
            new CopyOnWriteArrayList<>());
    peers.add(peer);
    if (!isOwn) {
      bases.put(new Name(0, peer.label()), base);
    }
    return peer;
  }

  /** Asks for a service's directory. While the service is away, its last answer still holds. */
  private PeerAccess.Directory latest(long base) {
    try {
      return ask(base);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.UNAVAILABLE);
      return Objects.requireNonNull(lastHeard.get(base));
    }
  }

  private PeerAccess.Directory ask(long base) {
    home.checkOpen();
    PeerAccess.Directory directory =
        base == 0
            ? Objects.requireNonNull(own).get()
            : sessions.directory(Objects.requireNonNull(peerOf(base).identity()));
    if (base == 0 && !directory.identity().equals(home.epoch())) {
      throw SeenTerms.restored();
    }
    lastHeard.put(base, directory);
    return directory;
  }

  private Peer peerOf(long id) {
    return peers.get(PeerIds.position(id));
  }

  private static PeerAccess.@Nullable Entry entryOf(Name name, PeerAccess.Directory directory) {
    return directory.entries().stream()
        .filter(entry -> entry.name().equals(name.text()))
        .findFirst()
        .orElse(null);
  }
}
