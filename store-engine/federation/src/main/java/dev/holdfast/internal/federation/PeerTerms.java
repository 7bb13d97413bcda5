package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.PeerTable;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps the terms of each peer, to notice a peer that was put back from a copy. If references name
 * ids that such a peer may give out again, the peer's name gets an identity that no service has. So
 * nothing follows those references, as after a restore. Thread-safe.
 */
final class PeerTerms {
  private static final String PREFIX = "peer-terms/";
  private static final Duration INTERVAL = Duration.ofMinutes(1);

  private final EngineParts parts;
  private final PeerTable peers;
  private final Messenger messenger;
  private final Map<String, Terms> byIdentity = new ConcurrentHashMap<>();
  private volatile Instant askedAt = Instant.MIN;

  PeerTerms(EngineParts parts, Messenger messenger) {
    this.parts = parts;
    this.peers = parts.peers();
    this.messenger = messenger;
    messenger.on(
        MessageTopic.TERMS, (from, in, out) -> StoredTerms.write(parts.store().terms(), out));
  }

  /** Calls a peer, unless it was put back and lacks objects that this service refers to. */
  void call(Peer peer, MessageTopic topic, ByteSink content) {
    Terms known = byIdentity.get(peer.identity());
    // A peer that kept no terms may have been upgraded since.
    if (known != null && known.current() != null) {
      try {
        messenger.call(peer, known, topic, content);
        return;
      } catch (StoreException e) {
        if (!Messenger.isRefused(e, ErrorCode.EXPIRED)) {
          throw e;
        }
      }
    }
    Terms now = follow(peer);
    Peer latest = peers.find(peer.name());
    if (latest != null && !latest.identity().equals(peer.identity())) {
      throw StoreException.unavailable(
          peer + " was put back from a copy that lacks objects which this service refers to");
    }
    messenger.call(peer, now, topic, content);
  }

  /** Stores a peer's current terms, and cuts off its names whose ids are no longer valid. */
  Terms follow(Peer peer) {
    String key = PREFIX + peer.identity();
    while (true) {
      Terms before = StoredTerms.read(parts.store().entries().find(key));
      Terms now = ask(peer);
      // An answer that a later one has overtaken would look like a peer that was put back.
      if (parts.write(
          batch ->
              before.equals(StoredTerms.read(batch.entry(key)))
                  && take(peer, before, now, batch))) {
        return now;
      }
    }
  }

  private boolean take(Peer peer, Terms before, Terms now, Batch batch) {
    ServiceInfo.Origin parting = now.partingFrom(before, peer.identity());
    for (Peer name : peers.all()) {
      if (parting != null
          && name.identity().equals(peer.identity())
          && name.highestId() >= parting.nextId()) {
        String setBack = name.identity() + ".set-back";
        peers.save(
            new Peer(name.name(), setBack, name.url(), name.token(), name.highestId()), batch);
      }
    }
    if (!now.equals(before)) {
      batch.putEntry(PREFIX + peer.identity(), StoredTerms.write(now, new ByteSink()));
    }
    batch.onPublish(() -> byIdentity.put(peer.identity(), now));
    return true;
  }

  /** Returns the id below which a restored peer's ids still name the same objects. */
  long sameIdsBelow(Peer restored, String formerIdentity, long idsOfBackup) {
    Terms known = StoredTerms.read(parts.store().entries().find(PREFIX + formerIdentity));
    return ask(restored)
        .narrow(new ServiceInfo.Origin(formerIdentity, 0, idsOfBackup), known)
        .nextId();
  }

  /** Asks each referenced peer for its terms, at most once a minute. */
  void followIfDue(Instant now) {
    if (now.isBefore(askedAt.plus(INTERVAL))) {
      return;
    }
    askedAt = now;
    for (Peer peer : messenger.peers()) {
      try {
        if (peers.all().stream()
            .anyMatch(name -> name.identity().equals(peer.identity()) && name.highestId() > 0)) {
          follow(peer);
        }
      } catch (StoreException e) {
        System.getLogger(PeerTerms.class.getName())
            .log(System.Logger.Level.DEBUG, "it is asked again later", e);
      }
    }
  }

  private Terms ask(Peer peer) {
    try {
      return StoredTerms.read(messenger.call(peer, MessageTopic.TERMS, new ByteSink()));
    } catch (StoreException e) {
      // The first release does not know this message.
      if (Messenger.isRefused(e, ErrorCode.INVALID)) {
        return Terms.NONE;
      }
      throw e;
    }
  }
}
