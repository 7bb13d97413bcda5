package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.PeerTable;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lets an operator name, list and remove the peers of one service. Thread-safe. */
public final class Peering {

  private final EngineParts parts;
  private final Store store;
  private final PeerTable peers;
  private final Scions scions;
  private final Stubs stubs;
  private final Messenger messenger;
  private final ReferenceLists lists;

  Peering(EngineParts parts, Messenger messenger, ReferenceLists lists) {
    this.parts = parts;
    this.store = parts.store();
    this.peers = parts.peers();
    this.scions = parts.scions();
    this.stubs = parts.stubs();
    this.messenger = messenger;
    this.lists = lists;
    messenger.on(MessageTopic.PEER_NAMES, (from, in, out) -> writeNames(out));
    messenger.on(MessageTopic.HELLO, (from, in, out) -> introduce(out));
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
        restoredFrom.isEmpty() || peers.namesOf(restoredFrom).isEmpty()
            ? idsOfBackup
            : lists
                .terms()
                .sameIdsBelow(
                    new Peer(peerName, identity, url, token, 0), restoredFrom, idsOfBackup);
    boolean isNew =
        parts.write(
            batch -> {
              Peer old = peers.find(peerName);
              long highestId = old == null ? 0 : old.highestId();
              if (old != null
                  && highestId > 0
                  && !old.identity().equals(identity)
                  && !(old.identity().equals(restoredFrom) && highestId < sameIdsBelow)) {
                throw new CommitConflictException(
                    "references into "
                        + old
                        + " were made for another service, or for objects that its backup lacks, and would now name others; use a new name",
                    List.of());
              }
              peers.save(new Peer(peerName, identity, url, token, highestId), batch);
              scions.pardon(identity, batch);
              batch.onPublish(stubs::unsettle);
              return old == null || old.isRemoved();
            });
    if (lists.require(peerName).highestId() > 0) {
      lists.claimScions(lists.require(peerName));
    }
    return isNew;
  }

  /**
   * Removes a peer for good, by its name or its identity. When its last name is removed, both
   * services release the scions that they keep for each other.
   */
  public void remove(String nameOrIdentity) {
    Peer named = peers.find(nameOrIdentity);
    String identity = named == null ? nameOrIdentity : named.identity();
    List<Peer> removed =
        peers.all().stream()
            .filter(
                peer ->
                    !peer.isRemoved()
                        && (named == null ? peer.identity().equals(identity) : peer.equals(named)))
            .toList();
    boolean last =
        parts.write(
            batch -> {
              if (named == null && removed.isEmpty() && !scions.holders().contains(identity)) {
                throw StoreException.notFound(
                    "there is no peer " + StoreException.quote(nameOrIdentity));
              }
              for (Peer peer : removed) {
                Peer latest = Objects.requireNonNull(peers.find(peer.name()));
                peers.save(latest.removed(), batch);
              }
              boolean otherName =
                  peers.all().stream()
                      .anyMatch(
                          peer ->
                              !peer.isRemoved()
                                  && peer.identity().equals(identity)
                                  && removed.stream()
                                      .noneMatch(it -> it.name().equals(peer.name())));
              if (!otherName) {
                IdSet released = scions.ban(identity, batch);
                parts.releaseScions(released, batch);
              }
              return !otherName;
            });
    if (last && !removed.isEmpty()) {
      lists.releaseAll(removed.get(0));
    }
  }

  public List<PeerStatus> describe() {
    return store.locked(
        () -> {
          StubSet listed = stubs.listed();
          List<PeerStatus> all = new ArrayList<>();
          for (Peer peer : peers.all()) {
            all.add(
                statusOf(
                    peer,
                    listed.into(peer.name()).size(),
                    scionsOf(peer.identity()),
                    messenger.lastContact(peer.identity())));
          }
          for (String holder : scions.holders()) {
            if (peers.namesOf(holder).isEmpty() && scionsOf(holder) > 0) {
              String title = scions.nameOf(holder);
              all.add(new PeerStatus(null, title, holder, null, false, 0, scionsOf(holder), null));
            }
          }
          return all;
        });
  }

  private void writeNames(ByteSink out) {
    List<Peer> all = peers.all();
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
      return messenger.call(peer, MessageTopic.HELLO, new ByteSink());
    } catch (StoreException e) {
      // A retry would not mend a wrong address or token.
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
    return store.readableAmong(scions.of(holder)).size();
  }
}
