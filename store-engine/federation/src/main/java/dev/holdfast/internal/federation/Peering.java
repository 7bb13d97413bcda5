package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.engine.border.Peer;
import dev.holdfast.internal.engine.border.StubSet;
import dev.holdfast.internal.engine.border.Stubs;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.PeerClock;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.store.CollectorSettings;
import dev.holdfast.store.ConflictException;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.ServiceInfo;
import dev.holdfast.store.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** One service's peers, and reference listing with them. Thread-safe. */
public final class Peering {
  /**
   * A list that has not changed is sent again after this long, to undo grants whose commits failed.
   */
  private static final Duration REPEAT = Duration.ofMinutes(5);

  /** Making a list holds the store's lock. */
  private static final Duration LOOK = Duration.ofSeconds(5);

  private static final Duration RETRY = Duration.ofSeconds(10);

  /**
   * @param ids null if it failed
   */
  private record Sent(@Nullable IdSet ids, Instant time) {}

  private final Port port;
  private final Store store;
  private final Border border;
  private final Messenger messenger;
  private final PeerClock clock;
  private final String name;
  private final Map<String, Sent> lastSent = new ConcurrentHashMap<>();
  private volatile Instant lookedAt = Instant.MIN;

  Peering(Port port, Messenger messenger, PeerClock clock, String name) {
    this.port = port;
    this.store = port.store();
    this.border = port.border();
    this.messenger = messenger;
    this.clock = clock;
    this.name = name;
    border.stubs().connect(this::requestScions);
    messenger.on(Topic.PEER_NAMES, (from, in, out) -> writeNames(out));
    messenger.on(Topic.HELLO, (from, in, out) -> introduce(out));
    messenger.on(
        Topic.GRANT,
        (from, in, out) -> grant(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
    messenger.on(
        Topic.LIST,
        (from, in, out) -> takeList(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
  }

  /** Names a peer, or gives it another address or token. Returns whether the name is new. */
  public boolean configure(String peerName, String url, String token) {
    ByteSource hello = greet(new Peer(Peer.checkName(peerName), "", url, token, 0));
    String identity = Peer.checkName(hello.nextText());
    String restoredFrom = hello.nextText();
    long sameIdsBelow = hello.nextUnsigned();
    if (identity.equals(messenger.identity())) {
      throw StoreException.invalid(
          "that is this service itself, or a relay of it; its own objects need no peer");
    }
    boolean isNew =
        port.write(
            batch -> {
              Peer old = border.peers().find(peerName);
              long highestId = old == null ? 0 : old.highestId();
              if (old != null
                  && highestId > 0
                  && !old.identity().equals(identity)
                  && !(old.identity().equals(restoredFrom) && highestId < sameIdsBelow)) {
                throw new ConflictException(
                    "references into "
                        + old
                        + " were made for another service, or for objects that its backup lacks, and would now name others; use a new name",
                    List.of());
              }
              border.peers().save(new Peer(peerName, identity, url, token, highestId), batch);
              border.scions().pardon(identity, batch);
              batch.onPublish(border.stubs()::unsettle);
              return old == null || old.isRemoved();
            });
    if (require(peerName).highestId() > 0) {
      claimScions(require(peerName));
    }
    return isNew;
  }

  /**
   * Removes a peer for good, by its name or its identity. With its last name, what it holds here is
   * released, and what this service holds there.
   */
  public void remove(String nameOrIdentity) {
    Peer named = border.peers().find(nameOrIdentity);
    String identity = named == null ? nameOrIdentity : named.identity();
    List<Peer> removed =
        border.peers().all().stream()
            .filter(
                peer ->
                    !peer.isRemoved()
                        && (named == null ? peer.identity().equals(identity) : peer.equals(named)))
            .toList();
    boolean last =
        port.write(
            batch -> {
              if (named == null
                  && removed.isEmpty()
                  && !border.scions().holders().contains(identity)) {
                throw new StoreException(
                    ErrorCode.NOT_FOUND,
                    "there is no peer " + StoreException.quote(nameOrIdentity));
              }
              removed.forEach(
                  peer ->
                      border
                          .peers()
                          .save(
                              Objects.requireNonNull(border.peers().find(peer.name())).removed(),
                              batch));
              boolean otherName =
                  border.peers().all().stream()
                      .anyMatch(
                          peer ->
                              !peer.isRemoved()
                                  && peer.identity().equals(identity)
                                  && removed.stream()
                                      .noneMatch(it -> it.name().equals(peer.name())));
              if (!otherName) {
                IdSet released = border.scions().ban(identity, batch);
                batch.onPublish(() -> port.collector().released(released));
              }
              return !otherName;
            });
    if (last && !removed.isEmpty()) {
      send(removed.get(0), clock.next(), new IdSet());
    }
  }

  public List<PeerStatus> describe() {
    synchronized (store) {
      StubSet stubs = border.stubs().listed();
      List<PeerStatus> all = new ArrayList<>();
      for (Peer peer : border.peers().all()) {
        all.add(
            new PeerStatus(
                peer.name(),
                peer.name(),
                peer.identity(),
                peer.isRemoved() ? null : peer.url(),
                peer.isRemoved(),
                stubs.into(peer.name()).size(),
                scionsOf(peer.identity()),
                messenger.lastContact(peer.identity())));
      }
      border.scions().holders().stream()
          .filter(holder -> border.peers().namesOf(holder).isEmpty() && scionsOf(holder) > 0)
          .forEach(
              holder ->
                  all.add(
                      new PeerStatus(
                          null,
                          border.scions().nameOf(holder),
                          holder,
                          null,
                          false,
                          0,
                          scionsOf(holder),
                          null)));
      return all;
    }
  }

  /** Sends each peer its reference list. One that does not answer keeps its scions. */
  void sendLists() {
    sendLists((peer, ids) -> true);
  }

  /** Sends the lists that have changed, unless the collector works only when asked. */
  void tend() {
    CollectorSettings settings = port.collector().settings();
    Instant now = store.surroundings().clock().instant();
    if (settings.automatic() && !settings.paused() && now.isAfter(lookedAt.plus(LOOK))) {
      lookedAt = now;
      sendLists(
          (peer, ids) -> {
            Sent last = lastSent.get(peer.identity());
            return last == null
                || now.isAfter(
                    last.time()
                        .plus(
                            last.ids() == null
                                ? RETRY
                                : ids.hasSameMembers(last.ids()) ? REPEAT : Duration.ZERO));
          });
    }
  }

  /**
   * After a restore on either side they may be missing, and the admin may go on to remove the old
   * ones.
   */
  private void claimScions(Peer peer) {
    boolean complete;
    synchronized (store) {
      complete = border.stubs().isComplete();
    }
    if (!complete) {
      store.surroundings().await(port.collector().collect());
    }
    lastSent.remove(peer.identity());
    sendLists((other, ids) -> other.identity().equals(peer.identity()));
    if (lastSent.getOrDefault(peer.identity(), new Sent(null, Instant.MIN)).ids() == null) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          peer + " is configured, but has not taken this service's reference list; try again");
    }
  }

  private void sendLists(BiPredicate<Peer, IdSet> due) {
    List<Peer> peers = messenger.peers();
    if (peers.isEmpty()) {
      return;
    }
    // Before the list is made: all that was requested under a lower stamp is then in it.
    long stamp = clock.next();
    StubSet listed;
    synchronized (store) {
      if (!border.stubs().isComplete()) {
        return;
      }
      listed = border.stubs().listed();
    }
    for (Peer peer : peers) {
      IdSet ids = new IdSet();
      border.peers().namesOf(peer.identity()).forEach(each -> ids.addAll(listed.into(each)));
      if (due.test(peer, ids)) {
        send(peer, stamp, ids);
      }
    }
  }

  private void send(Peer peer, long stamp, IdSet ids) {
    IdSet arrived = ids;
    try {
      messenger.call(
          peer, Topic.LIST, ids.writeTo(new ByteSink().putText(name).putUnsigned(stamp)));
    } catch (StoreException e) {
      arrived = null;
    }
    lastSent.put(peer.identity(), new Sent(arrived, store.surroundings().clock().instant()));
  }

  private void requestScions(StubSet stubs) {
    stubs.peers().forEach(this::require);
    for (String peerName : stubs.peers()) {
      IdSet ids = stubs.into(peerName);
      long highest = Arrays.stream(ids.toArray()).max().orElse(0);
      Peer peer = require(peerName);
      messenger.call(
          peer, Topic.GRANT, ids.writeTo(new ByteSink().putText(name).putUnsigned(clock.next())));
      if (highest > peer.highestId()) {
        port.write(batch -> noteUse(peer, highest, batch));
      }
    }
  }

  private boolean noteUse(Peer asked, long highest, Batch batch) {
    Peer now = require(asked.name());
    if (!now.identity().equals(asked.identity())) {
      throw new StoreException(ErrorCode.UNAVAILABLE, now + " was changed meanwhile; try again");
    }
    border
        .peers()
        .save(
            new Peer(
                now.name(),
                now.identity(),
                now.url(),
                now.token(),
                Math.max(now.highestId(), highest)),
            batch);
    return true;
  }

  private Peer require(String peerName) {
    Peer peer = border.peers().find(peerName);
    if (peer == null) {
      throw Stubs.unknown(peerName);
    }
    if (peer.isRemoved()) {
      throw StoreException.invalid(
          "reference into "
              + peer
              + ", which was removed, or has not been configured since a restore");
    }
    return peer;
  }

  private void writeNames(ByteSink out) {
    List<Peer> all = border.peers().all();
    out.putUnsigned(all.size());
    all.forEach(peer -> out.putText(peer.name()).putText(peer.identity()).putText(peer.url()));
  }

  static List<PeerStatus> readNames(ByteSource in) {
    List<PeerStatus> all = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      Peer peer = new Peer(in.nextText(), in.nextText(), in.nextText(), "", 0);
      all.add(
          new PeerStatus(
              peer.name(),
              peer.name(),
              peer.identity(),
              peer.isRemoved() ? null : peer.url(),
              peer.isRemoved(),
              0,
              0,
              null));
    }
    return all;
  }

  private ByteSource greet(Peer peer) {
    try {
      return messenger.call(peer, Topic.HELLO, new ByteSink());
    } catch (StoreException e) {
      // Trying again would not mend a wrong address or token.
      throw e.getCause() instanceof StoreException refusal
              && refusal.code() != ErrorCode.UNAVAILABLE
          ? StoreException.invalid(e.getMessage())
          : e;
    }
  }

  private void introduce(ByteSink out) {
    ServiceInfo.Origin origin = store.header().origin();
    out.putText(messenger.identity())
        .putText(origin == null ? "" : origin.epoch())
        .putUnsigned(origin == null ? 0 : origin.nextId());
  }

  private void grant(String holder, String holderName, long stamp, IdSet ids) {
    store.afterThaw(
        () ->
            port.write(
                batch -> {
                  checkWelcome(holder, stamp);
                  long gone = ids.minus(store.population().readable()).next(0);
                  if (gone >= 0) {
                    // Not an ObjectGoneException, whose id a client would take for one of its own
                    // service.
                    throw new StoreException(
                        ErrorCode.OBJECT_GONE,
                        "object " + gone + " was collected or never existed");
                  }
                  store.checkNotFrozen(ids);
                  border.scions().grant(holder, holderName, stamp, ids, batch);
                  return true;
                }));
  }

  /** It also makes the scions that are missing, as they are after a restore on either side. */
  private void takeList(String holder, String holderName, long stamp, IdSet listed) {
    port.write(
        batch -> {
          checkWelcome(holder, stamp);
          IdSet ids =
              listed
                  .intersection(store.population().readable())
                  .minus(store.frozen().minus(border.scions().of(holder)));
          IdSet released = border.scions().takeList(holder, holderName, stamp, ids, batch);
          batch.onPublish(() -> port.collector().released(released));
          return true;
        });
  }

  private void checkWelcome(String holder, long stamp) {
    if (stamp <= 0 || stamp == Long.MAX_VALUE) {
      throw StoreException.invalid("no service sends the stamp " + stamp);
    }
    if (border.scions().isBanned(holder)) {
      throw new StoreException(
          ErrorCode.EXPIRED,
          "it has removed this service as a peer; its admin can configure it again");
    }
  }

  private long scionsOf(String holder) {
    return border.scions().of(holder).intersection(store.population().readable()).size();
  }
}
