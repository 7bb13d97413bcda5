package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;

/** Calls peers only to see that they answer. The messenger keeps each outcome. Thread-safe. */
final class PeerChecks {
  private static final Duration INTERVAL = Duration.ofSeconds(10);

  private final Store store;
  private final Messenger messenger;

  PeerChecks(EngineParts parts, Messenger messenger, String name) {
    this.store = parts.store();
    this.messenger = messenger;
    messenger.on(
        MessageTopic.SURVEY,
        (from, in, out) -> {
          ScionGrants.checkNotRemoved(parts, from);
          Survey.of(parts, messenger, name).writeTo(out);
        });
  }

  /** Checks each peer that has not been called lately. */
  void checkDue() {
    for (Peer peer : messenger.peers()) {
      Messenger.Contact last = messenger.lastContact(peer.identity());
      if (last == null || !store.now().isBefore(last.time().plus(INTERVAL))) {
        check(peer);
      }
    }
  }

  void check(Peer peer) {
    try {
      require(peer);
    } catch (StoreException e) {
      System.getLogger(PeerChecks.class.getName())
          .log(System.Logger.Level.DEBUG, "the list of peers shows it", e);
    }
  }

  /** Throws within seconds unless the peer answers, and deals with this service. */
  void require(Peer peer) {
    try {
      messenger.call(peer, MessageTopic.SURVEY, new ByteSink());
    } catch (StoreException e) {
      // The first release does not know this message.
      if (!Messenger.isRefused(e, ErrorCode.INVALID)) {
        throw e;
      }
      messenger.call(peer, MessageTopic.HELLO, new ByteSink());
    }
  }
}
