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
  /** What the service with this base calls another. */
  private record Name(long base, String text) {}

  /**
   * @param identity null if this store cannot learn it
   * @param label stands for it in comparisons: the own service's name for it, if that came first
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

  /** The id of what a reference in an object leads to. It does not call the peer. */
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

  /** One form for all references to an object, which {@link #resolve} takes in an own object. */
  public Value.PeerRef comparable(long id) {
    return new Value.PeerRef(peerOf(id).label(), PeerIds.local(id));
  }

  /** The name under which the own service can store a new reference to this object. */
  public String nameFor(long id) {
    Peer peer = peerOf(id);
    String identity = peer.identity();
    if (identity == null) {
      return peer.label();
    }
    // A removed name still serves to move a reference; the service refuses the rest.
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

  /** The session with an object's peer, after making sure that it is still a peer. */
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

  /** The fields of some objects of one peer, as {@link Session#fetchAside}. */
  List<Map<String, Value>> fetchAside(List<Long> ids) {
    long first = ids.get(0);
    return naming(first, () -> enter(first).fetchAside(ids.stream().map(PeerIds::local).toList()));
  }

  /** Reads from an object's peer. A failure keeps its kind, and says which peer it was. */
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

  /** Any id, for a message. */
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
      // The own service's names first: it is the one that is sure to be needed anyway.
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

  /** A service that is away cannot say that it has removed a peer, so its last word holds. */
  private PeerAccess.Directory latest(long base) {
    try {
      return ask(base);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.UNAVAILABLE) {
        throw e;
      }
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
