package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.engine.border.Peer;
import dev.holdfast.internal.engine.border.StubSet;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One service's peers, as its operator names and removes them. Thread-safe. */
public final class Peering {

  private final Port port;
  private final Store store;
  private final Border border;
  private final Messenger messenger;
  private final ReferenceLists lists;

  Peering(Port port, Messenger messenger, ReferenceLists lists) {
    this.port = port;
    this.store = port.store();
    this.border = port.border();
    this.messenger = messenger;
    this.lists = lists;
    messenger.on(Topic.PEER_NAMES, (from, in, out) -> writeNames(out));
    messenger.on(Topic.HELLO, (from, in, out) -> introduce(out));
  }

  /** Names a peer, or gives it another address or token. Returns whether the name is new. */
  public boolean configure(String peerName, String url, String token) {
    ByteSource hello = greet(new Peer(Peer.checkName(peerName), "", url, token, 0));
    String identity = Peer.checkName(hello.nextText());
    String restoredFrom = hello.nextText();
    long idsOfBackup = hello.nextUnsigned();
    if (identity.equals(messenger.identity())) {
      throw StoreException.invalid(
          "that is this service itself, or a relay of it; its own objects need no peer");
    }
    long sameIdsBelow =
        restoredFrom.isEmpty() || border.peers().namesOf(restoredFrom).isEmpty()
            ? idsOfBackup
            : lists
                .terms()
                .sameIdsBelow(
                    new Peer(peerName, identity, url, token, 0), restoredFrom, idsOfBackup);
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
    if (lists.require(peerName).highestId() > 0) {
      lists.claimScions(lists.require(peerName));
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
              for (Peer peer : removed) {
                Peer latest = Objects.requireNonNull(border.peers().find(peer.name()));
                border.peers().save(latest.removed(), batch);
              }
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
      lists.releaseAll(removed.get(0));
    }
  }

  public List<PeerStatus> describe() {
    synchronized (store) {
      StubSet stubs = border.stubs().listed();
      List<PeerStatus> all = new ArrayList<>();
      for (Peer peer : border.peers().all()) {
        all.add(
            statusOf(
                peer,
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

  private void writeNames(ByteSink out) {
    List<Peer> all = border.peers().all();
    out.putUnsigned(all.size());
    all.forEach(peer -> out.putText(peer.name()).putText(peer.identity()).putText(peer.url()));
  }

  static List<PeerStatus> readNames(ByteSource in) {
    List<PeerStatus> all = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      Peer peer = new Peer(in.nextText(), in.nextText(), in.nextText(), "", 0);
      all.add(statusOf(peer, 0, 0, null));
    }
    return all;
  }

  private static PeerStatus statusOf(
      Peer peer, long stubs, long scions, Messenger.@Nullable Contact contact) {
    return new PeerStatus(
        peer.name(),
        peer.name(),
        peer.identity(),
        peer.isRemoved() ? null : peer.url(),
        peer.isRemoved(),
        stubs,
        scions,
        contact);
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

  private long scionsOf(String holder) {
    return border.scions().of(holder).intersection(store.population().readable()).size();
  }
}
