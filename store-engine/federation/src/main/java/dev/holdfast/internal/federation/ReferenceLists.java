package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.PeerTable;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.federation.messaging.PeerClock;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The holder's side of reference listing: it asks peers for scions, and tells them which scions it
 * still needs. Thread-safe.
 */
final class ReferenceLists {
  /** An unchanged list is resent after this time, to undo the grants of failed commits. */
  private static final Duration REPEAT = Duration.ofMinutes(5);

  /** The least time between checks for changed lists, since a check holds the store's lock. */
  private static final Duration CHECK_INTERVAL = Duration.ofSeconds(5);

  private static final Duration RETRY = Duration.ofSeconds(10);

  /** The last list that was sent to a peer. {@code ids} is null if sending failed. */
  private record Sent(@Nullable IdSet ids, Instant time) {}

  private final EngineParts parts;
  private final Store store;
  private final PeerTable peerTable;
  private final Stubs stubTable;
  private final Messenger messenger;
  private final PeerTerms terms;
  private final PeerClock clock;
  private final String name;
  private final Map<String, Sent> lastSent = new ConcurrentHashMap<>();
  private volatile Instant checkedAt = Instant.MIN;

  ReferenceLists(EngineParts parts, Messenger messenger, PeerClock clock, String name) {
    this.parts = parts;
    this.store = parts.store();
    this.peerTable = parts.peers();
    this.stubTable = parts.stubs();
    this.messenger = messenger;
    this.terms = new PeerTerms(parts, messenger);
    this.clock = clock;
    this.name = name;
    stubTable.connect(this::requestScions);
  }

  PeerTerms terms() {
    return terms;
  }

  /** Sends each peer its reference list. A peer that does not answer keeps its scions. */
  void sendLists() {
    sendLists((peer, ids) -> true);
  }

  /** Sends the lists to all peers but the skipped. Returns the names of those that took none. */
  List<String> sendListsExcept(Set<String> skipped) {
    return sendLists((peer, ids) -> !skipped.contains(peer.identity())).stream()
        .map(Peer::name)
        .toList();
  }

  /** Sends the lists that are due, unless automatic collection is off or paused. */
  void sendDueLists() {
    CollectorSettings settings = parts.collector().settings();
    Instant now = store.now();
    terms.followIfDue(now);
    if (settings.automatic() && !settings.paused() && now.isAfter(checkedAt.plus(CHECK_INTERVAL))) {
      checkedAt = now;
      sendLists((peer, ids) -> isDue(peer, ids, now));
    }
  }

  /**
   * Makes sure that a peer has this service's scions. They may be missing after a restore on either
   * side, and the admin may go on to remove the scions of the old identity.
   */
  void claimScions(Peer peer) {
    if (!stubTable.isComplete()) {
      store.await(parts.collector().collect());
    }
    lastSent.remove(peer.identity());
    sendLists((other, ids) -> other.identity().equals(peer.identity()));
    if (lastSent.getOrDefault(peer.identity(), new Sent(null, Instant.MIN)).ids() == null) {
      throw StoreException.unavailable(
          peer + " is configured, but has not taken this service's reference list; try again");
    }
  }

  /** Tells a peer that this service needs none of its scions, or throws. */
  void releaseAll(Peer peer) {
    lastSent.remove(peer.identity());
    deliver(peer, clock.next(), new IdSet());
  }

  /** Returns the peer with this name, and refuses a name that is unknown or removed. */
  Peer require(String peerName) {
    Peer peer = peerTable.find(peerName);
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

  private boolean isDue(Peer peer, IdSet ids, Instant now) {
    Sent last = lastSent.get(peer.identity());
    if (last == null) {
      return true;
    }
    if (last.ids() == null) {
      return now.isAfter(last.time().plus(RETRY));
    }
    return now.isAfter(ids.hasSameMembers(last.ids()) ? last.time().plus(REPEAT) : last.time());
  }

  /** Returns the peers that were sent a list and did not take it. */
  private List<Peer> sendLists(BiPredicate<Peer, IdSet> due) {
    List<Peer> peers = messenger.peers();
    if (peers.isEmpty()) {
      return List.of();
    }
    // Take the stamp first, so that the list has every stub requested under a lower stamp.
    long stamp = clock.next();
    if (!stubTable.isComplete()) {
      return List.of();
    }
    StubSet listed = stubTable.listed();
    List<Peer> failed = new ArrayList<>();
    for (Peer peer : peers) {
      IdSet ids = new IdSet();
      peerTable.namesOf(peer.identity()).forEach(each -> ids.addAll(listed.into(each)));
      if (due.test(peer, ids) && !send(peer, stamp, ids)) {
        failed.add(peer);
      }
    }
    return failed;
  }

  private boolean send(Peer peer, long stamp, IdSet ids) {
    IdSet arrived = ids;
    try {
      deliver(peer, stamp, ids);
    } catch (StoreException e) {
      arrived = null;
    }
    lastSent.put(peer.identity(), new Sent(arrived, store.now()));
    return arrived != null;
  }

  private void deliver(Peer peer, long stamp, IdSet ids) {
    terms.call(
        peer, MessageTopic.LIST, ids.writeTo(new ByteSink().putText(name).putUnsigned(stamp)));
  }

  private void requestScions(StubSet stubs) {
    stubs.peers().forEach(this::require);
    for (String peerName : stubs.peers()) {
      IdSet ids = stubs.into(peerName);
      long highest = Arrays.stream(ids.toArray()).max().orElse(0);
      Peer peer = require(peerName);
      terms.call(
          peer,
          MessageTopic.GRANT,
          ids.writeTo(new ByteSink().putText(name).putUnsigned(clock.next())));
      if (highest > peer.highestId()) {
        parts.run(batch -> noteUse(peer, highest, batch));
      }
    }
  }

  private void noteUse(Peer asked, long highest, Batch batch) {
    Peer now = require(asked.name());
    if (!now.identity().equals(asked.identity())) {
      throw StoreException.unavailable(now + " was changed meanwhile; try again");
    }
    long highestId = Math.max(now.highestId(), highest);
    peerTable.save(new Peer(now.name(), now.identity(), now.url(), now.token(), highestId), batch);
  }
}
