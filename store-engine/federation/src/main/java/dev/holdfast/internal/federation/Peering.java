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
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Lets an operator name, list and remove the peers of one service. Thread-safe. */
public final class Peering {
  /** Marks a removed peer that may still keep scions for this service. */
  private static final String UNTOLD = "peer-untold/";

  private final EngineParts parts;
  private final Store store;
  private final PeerTable peers;
  private final Scions scions;
  private final Stubs stubs;
  private final Messenger messenger;
  private final ReferenceLists lists;
  private final PeerChecks checks;

  Peering(EngineParts parts, Messenger messenger, ReferenceLists lists, PeerChecks checks) {
    this.checks = checks;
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
              batch.deleteEntry(UNTOLD + identity);
              batch.onPublish(stubs::unsettle);
              return old == null || old.isRemoved();
            });
    messenger.noteAnswer(identity);
    if (lists.require(peerName).highestId() > 0) {
      lists.claimScions(lists.require(peerName));
    }
    return isNew;
  }

  /**
   * Removes a peer for good, by its name or its identity. When its last name is removed, both
   * services release the scions that they keep for each other.
   *
   * @return false if the peer could not be told, and so may still keep its scions
   */
  public boolean remove(String nameOrIdentity) {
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
                if (!removed.isEmpty()) {
                  batch.putEntry(UNTOLD + identity, new ByteSink());
                }
              }
              return !otherName;
            });
    if (last && !removed.isEmpty() && tell(removed.get(0))) {
      parts.run(batch -> batch.deleteEntry(UNTOLD + identity));
    }
    return !isUntold(identity);
  }

  /** Calls a peer now, so that {@link #describe} shows whether it answers. */
  public void check(String peerName) {
    Peer peer = peers.find(peerName);
    if (peer == null || peer.isRemoved()) {
      throw StoreException.notFound(
          "there is no peer " + StoreException.quote(peerName) + " with an address");
    }
    checks.check(peer);
  }

  public List<PeerStatus> describe() {
    if (peers.all().stream().anyMatch(Peering::mayHaveStubs)) {
      parts.collector().findPastReferences();
      stubs.count().refresh();
    }
    Set<String> untold = new HashSet<>();
    store.entries().forEach(UNTOLD, (key, in) -> untold.add(key.substring(UNTOLD.length())));
    return store.locked(() -> describe(untold));
  }

  private List<PeerStatus> describe(Set<String> untold) {
    StubSet listed = stubs.listed();
    StubSet counted = stubs.count().result(listed);
    List<PeerStatus> all = new ArrayList<>();
    for (Peer peer : peers.all()) {
      all.add(
          new PeerStatus(
              peer.name(),
              peer.name(),
              peer.identity(),
              urlOf(peer),
              peer.isRemoved(),
              peer.isRemoved() && untold.contains(peer.identity()),
              Objects.requireNonNullElse(counted, listed).into(peer.name()).size(),
              counted == null && mayHaveStubs(peer),
              scionsOf(peer.identity()),
              messenger.lastContact(peer.identity())));
    }
    for (String holder : scions.holders()) {
      if (peers.namesOf(holder).isEmpty() && scionsOf(holder) > 0) {
        all.add(
            new PeerStatus(
                null,
                scions.nameOf(holder),
                holder,
                null,
                false,
                false,
                0,
                false,
                scionsOf(holder),
                null));
      }
    }
    return all;
  }

  private static boolean mayHaveStubs(Peer peer) {
    return peer.highestId() > 0;
  }

  private boolean isUntold(String identity) {
    return store.entries().find(UNTOLD + identity) != null;
  }

  /** Returns whether the removed peer keeps nothing for this service any more. */
  private boolean tell(Peer peer) {
    try {
      checks.require(peer);
      lists.releaseAll(peer);
      return true;
    } catch (StoreException e) {
      return ScionGrants.saysRemoved(e);
    }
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
      all.add(
          new PeerStatus(
              peer.name(),
              peer.name(),
              peer.identity(),
              urlOf(peer),
              peer.isRemoved(),
              false,
              0,
              false,
              0,
              null));
    }
    return all;
  }

  private static @Nullable String urlOf(Peer peer) {
    return peer.isRemoved() ? null : peer.url();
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
